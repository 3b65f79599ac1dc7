#include "mpi/comparison.h"

#include <inttypes.h>
#include <string.h>

#include "base/memory.h"

enum { BATCH = 1 << 15 };

/* The largest over the ranks of a number, and of its negative: one reduction gives both. */
struct spread {
    double high, minus_low;
};

struct comparison {
    struct channel *channel;
    const struct compared *compared;
    serinv_status status;
    bool finds_largest; /* in the first of two passes */
    bool is_left_out;   /* the present piece */
    double *largest;    /* by line */
    struct spread *checksums, *reals;
    struct entry_place {
        int64_t row, col;
    } * places;
    int count; /* of the reals and places that wait to be compared */
};

uint64_t sv_checksum_scalars(uint64_t checksum, serinv_type type, const void *array, int64_t count)
{
    const uint64_t odd = UINT64_C(0x9e3779b97f4a7c15);
    const int64_t bytes = count * scalar_bytes(type);
    uint64_t key = checksum, word = 0;
    if (bytes % 8)
        memcpy(&word, (const char *)array + bytes - 4, 4);
    checksum = (checksum ^ checksum >> 32 ^ word) * odd;
    /* The terms do not wait for each other, so this runs at the speed of memory. */
    for (int64_t at = 0; at + 8 <= bytes; at += 8) {
        memcpy(&word, (const char *)array + at, 8);
        word += key += odd;
        word = (word ^ word >> 32) * odd;
        checksum += word ^ word >> 32;
    }
    return checksum;
}

static struct spread spread_of(double x, bool is_left_out)
{
    return is_left_out ? (struct spread){-INFINITY, -INFINITY} : (struct spread){x, -x};
}

/* A double holds 53 bits. */
static struct spread spread_of_checksum(uint64_t checksum, bool is_left_out)
{
    return spread_of((double)(checksum >> 11), is_left_out);
}

static double width_of(struct spread x)
{
    return x.high + x.minus_low;
}

static void reduce_spreads(struct channel *channel, struct spread *spreads, int64_t count)
{
    sv_reduce(channel, REDUCE_MAX, (double *)spreads, 2 * count);
}

static double *largest_in_row(const struct comparison *c, struct entry_place at)
{
    return &c->largest[c->compared->peers == IN_ITS_COLUMN ? at.col : at.row];
}

static double *largest_in_column(const struct comparison *c, struct entry_place at)
{
    return &c->largest[c->compared->peers == IN_ITS_ROW ? at.row : at.col];
}

static void compare_batch(struct comparison *c)
{
    const double share = sqrt(epsilon_of(c->compared->type));
    reduce_spreads(c->channel, c->reals, c->count);
    for (int i = 0; i < c->count && !c->status; i++) {
        const struct entry_place at = c->places[i];
        if (width_of(c->reals[i]) >
            share * sqrt(*largest_in_row(c, at)) * sqrt(*largest_in_column(c, at)))
            c->status = FAIL(SERINV_ERROR_ARGUMENT,
                             "the ranks were given different values of %s: entry (%" PRId64
                             ", %" PRId64 ") has %.9g on one and %.9g on another",
                             c->compared->name, at.row + 1, at.col + 1, -c->reals[i].minus_low,
                             c->reals[i].high);
    }
    c->count = 0;
}

/* A maximum would pass over a NaN, so it counts as infinite. */
static void compare_real(struct comparison *c, struct entry_place at, double x)
{
    if (!c->finds_largest) {
        c->places[c->count] = at;
        c->reals[c->count++] = spread_of(isnan(x) ? INFINITY : x, c->is_left_out);
        if (c->count == BATCH)
            compare_batch(c);
    } else if (isfinite(x) && !c->is_left_out) {
        *largest_in_row(c, at) = fmax(*largest_in_row(c, at), fabs(x));
        *largest_in_column(c, at) = fmax(*largest_in_column(c, at), fabs(x));
    }
}

void sv_compare_entry(struct comparison *c, int64_t row, int64_t col, double complex value)
{
    if (c->status)
        return;
    compare_real(c, (struct entry_place){row, col}, creal(value));
    if (is_complex(c->compared->type))
        compare_real(c, (struct entry_place){row, col}, cimag(value));
}

static bool is_left_out(const struct compared *x, int64_t piece)
{
    return x->is_left_out && x->is_left_out(x->source, piece);
}

static void list_pieces(struct comparison *c)
{
    const struct compared *x = c->compared;
    for (int64_t piece = 0; piece < x->pieces && !c->status; piece++)
        if (c->finds_largest || width_of(c->checksums[piece]) > 0) {
            c->is_left_out = is_left_out(x, piece);
            x->list(x->source, piece, c);
        }
}

/* Only the pieces whose checksums differ are sent. */
static serinv_status compare_pieces(struct comparison *c)
{
    const struct compared *x = c->compared;
    for (int64_t piece = 0; piece < x->pieces; piece++)
        c->checksums[piece] =
            spread_of_checksum(x->checksum(x->source, piece), is_left_out(x, piece));
    reduce_spreads(c->channel, c->checksums, x->pieces);
    bool differs = false;
    for (int64_t piece = 0; piece < x->pieces; piece++)
        differs |= width_of(c->checksums[piece]) > 0;
    if (!differs)
        return SERINV_OK;
    c->finds_largest = true;
    list_pieces(c);
    sv_reduce(c->channel, REDUCE_MAX, c->largest, x->lines);
    c->finds_largest = false;
    list_pieces(c);
    compare_batch(c);
    return c->status;
}

static bool has_same_bits(struct channel *channel, const struct compared *x)
{
    uint64_t checksum = 0;
    for (int64_t piece = 0; piece < x->pieces; piece++)
        checksum += (2 * (uint64_t)piece + 1) * x->checksum(x->source, piece);
    struct spread whole = spread_of_checksum(checksum, false);
    reduce_spreads(channel, &whole, 1);
    return width_of(whole) == 0;
}

serinv_status sv_compare_values(struct channel *channel, const struct compared *compared)
{
    if (channel->ranks == 1 || has_same_bits(channel, compared))
        return SERINV_OK;
    struct comparison c = {.channel = channel,
                           .compared = compared,
                           .largest = sv_allocate(compared->lines, sizeof *c.largest),
                           .checksums = sv_allocate(compared->pieces, sizeof *c.checksums),
                           .reals = sv_allocate(BATCH, sizeof *c.reals),
                           .places = sv_allocate(BATCH, sizeof *c.places)};
    serinv_status status =
        sv_agree_on_memory(channel, c.largest && c.checksums && c.reals && c.places);
    if (!status)
        status = compare_pieces(&c);
    FREE_ALL(c.largest, c.checksums, c.reals, c.places);
    return status;
}
