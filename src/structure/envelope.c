/*
 * Blocks of size b hold a row unless it reaches back past the block before its own. So for each
 * boundary c between blocks, no row from c + b up to the arrow may start before column c. A tree of
 * minima finds the first such row in logarithmic time, and there are size / b boundaries, so trying
 * every b costs O(size log^2 size). An arrow that comes first is the same problem, mirrored.
 */
#include "structure/envelope.h"

#include <math.h>

/* Widths tried beyond the narrowest conceivable, for an arrow that comes first. */
enum { SPARE_WIDTHS = 8 };

struct envelope sv_start_envelope(int64_t size, int32_t *space)
{
    const struct envelope envelope = {size, space, space + size, space + 2 * size};
    for (int32_t k = 0; k < size; k++)
        envelope.first_col[k] = envelope.last_row[k] = k;
    return envelope;
}

/* ---- One side of the matrix ------------------------------------------------------------------ */

/* The envelope, numbered so that the arrow comes last. */
struct side {
    const struct envelope *envelope;
    bool is_mirrored;
    int64_t leaves;  /* a power of two */
    int32_t *minima; /* of first_col under each inner node of a binary tree, root at 1 */
};

static int64_t first_col(const struct side *side, int64_t row)
{
    int64_t last = side->envelope->size - 1;
    if (row > last)
        return INT32_MAX;
    return side->is_mirrored ? last - side->envelope->last_row[last - row]
                             : side->envelope->first_col[row];
}

static int64_t minimum_under(const struct side *side, int64_t node)
{
    return node < side->leaves ? side->minima[node] : first_col(side, node - side->leaves);
}

static void turn_to(struct side *side, const struct envelope *envelope, bool arrow_first)
{
    *side = (struct side){envelope, arrow_first, 1, envelope->minima};
    while (side->leaves < envelope->size)
        side->leaves *= 2;
    for (int64_t node = side->leaves - 1; node > 0; node--)
        side->minima[node] =
            (int32_t)smaller(minimum_under(side, 2 * node), minimum_under(side, 2 * node + 1));
}

/* The first row from `row` on that starts before `col`, or the size. */
static int64_t next_row_before(const struct side *side, int64_t row, int64_t col)
{
    int64_t node = side->leaves + row;
    while (minimum_under(side, node) >= col) {
        while (node % 2 == 1)
            node /= 2;
        if (node++ == 0)
            return side->envelope->size;
    }
    while (node < side->leaves)
        node = 2 * node + (minimum_under(side, 2 * node) >= col);
    return node - side->leaves;
}

/* The first row that blocks of size b do not hold, or `any` such; `rows` if they hold that many. */
static int64_t first_misfit(const struct side *side, int64_t b, int64_t rows, bool any)
{
    int64_t first_boundary = side->is_mirrored ? rows % b : b; /* the short block moves too */
    for (int64_t boundary = first_boundary; boundary + b < rows; boundary += b) {
        const int64_t misfit = next_row_before(side, boundary + b, boundary);
        if (any && misfit < rows)
            return misfit;
        rows = smaller(rows, misfit);
    }
    return rows;
}

/* Advances `row` to the first one that reaches more than `width` columns back. */
static int64_t first_wider(const struct side *side, int64_t row, int64_t width)
{
    while (row < side->envelope->size && row - first_col(side, row) <= width)
        row++;
    return row;
}

/* ---- The search ------------------------------------------------------------------------------ */

struct search {
    struct side side;
    struct structure best;
    double cost; /* infinite until something fits */
    double bar;  /* what several blocks may cost at the most */
};

/* Of equally costly structures, the one with the narrowest arrow and then the fewest blocks. */
static bool would_improve(const struct search *search, const struct structure *candidate)
{
    const double cost = structure_cost(candidate), ratio = cost / search->cost;
    if (cost > search->bar && candidate->b < candidate->size)
        return false;
    if (fabs(ratio - 1) > 1e-13)
        return ratio < 1;
    return candidate->a != search->best.a ? candidate->a < search->best.a
                                          : candidate->n < search->best.n;
}

static void consider(struct search *search, int64_t b, int64_t a)
{
    int64_t size = search->side.envelope->size;
    if (a >= size)
        return;
    struct structure candidate = structure_of(size, b, a, search->side.is_mirrored);
    if (would_improve(search, &candidate) &&
        first_misfit(&search->side, b, size - a, true) == size - a) {
        search->best = candidate;
        search->cost = structure_cost(&candidate);
    }
}

/* Tries the arrows for one b. None narrower than `least` fits, and `enough` is sure to. */
static void consider_arrows(struct search *search, int64_t b, int64_t least, int64_t enough,
                            int64_t spare_widths)
{
    const struct side *side = &search->side;
    int64_t size = side->envelope->size;
    const struct structure at_best = structure_of(size, b, least, false);
    if (least >= size || !would_improve(search, &at_best)) /* a wider arrow costs more */
        return;
    if (!side->is_mirrored) {
        consider(search, b, size - first_misfit(side, b, size, false));
        return;
    }
    /* An arrow that comes first shifts the blocks, so each width is a problem of its own. */
    consider(search, b, enough);
    consider(search, b, least + (size - least) % b); /* leaves no short block */
    for (int64_t a = least; a < enough && a <= least + spare_widths; a++)
        consider(search, b, a);
}

static void search_side(struct search *search, struct givens givens)
{
    const struct side *side = &search->side;
    int64_t size = side->envelope->size;
    bool has_b = givens.b > 0;
    int64_t smallest = has_b ? smaller(givens.b, size) : 1, largest = has_b ? smallest : size;
    int64_t may_fit = 1, must_fit = 1; /* rows, which grow with b */
    for (int64_t b = smallest; b <= largest; b++) {
        /* Any such structure holds a band of width b, which costs over size * b^2. */
        if ((double)size * (double)b * (double)b > 2 * search->cost)
            break;
        if (givens.a >= 0) {
            consider(search, b, givens.a);
            continue;
        }
        may_fit = first_wider(side, may_fit, 2 * b - 1);
        if (2 * b >= may_fit && b < largest) /* two blocks and an arrow are as full as one block */
            continue;
        must_fit = first_wider(side, must_fit, b);
        consider_arrows(search, b, size - may_fit, size - must_fit, has_b ? b : SPARE_WIDTHS);
    }
}

bool sv_find_structure(const struct envelope *envelope, struct givens givens,
                       struct structure *structure)
{
    struct search search = {.cost = INFINITY, .bar = INFINITY};
    if (givens.least_saving > 0)
        search.bar = (1 - givens.least_saving) * block_cost((double)envelope->size, 0);
    if (givens.side & ARROW_LAST || givens.a == 0) {
        turn_to(&search.side, envelope, false);
        search_side(&search, givens);
    }
    if (givens.side & ARROW_FIRST && givens.a != 0) {
        turn_to(&search.side, envelope, true);
        search_side(&search, givens);
    }
    *structure = search.best;
    return isfinite(search.cost);
}

void sv_find_misfit(const struct envelope *envelope, const struct structure *structure,
                    int64_t *row, int64_t *col)
{
    struct side side;
    turn_to(&side, envelope, structure->arrow_first);
    const int64_t misfit = first_misfit(&side, structure->b, envelope->size - structure->a, false);
    *col = side.is_mirrored ? envelope->size - 1 - misfit : first_col(&side, misfit);
    *row = side.is_mirrored ? envelope->last_row[*col] : misfit;
}

/* ---- Unequal blocks -------------------------------------------------------------------------- */

/* A block ends where the one before it reaches. The first has the columns that reach least far. */
int64_t sv_find_unequal_blocks(const struct envelope *envelope, int64_t *starts)
{
    const int32_t *last_row = envelope->last_row;
    int64_t count = 0, start = 0, end = 1;
    while (end < envelope->size && last_row[end] <= last_row[0])
        end++;
    for (; start < envelope->size; count++) {
        if (starts)
            starts[count] = start;
        int64_t reach = end;
        for (; start < end; start++)
            reach = larger(reach, last_row[start]);
        end = smaller(reach + 1, envelope->size);
    }
    if (starts)
        starts[count] = envelope->size;
    return count;
}
