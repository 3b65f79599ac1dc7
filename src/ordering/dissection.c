/*
 * Nested dissection. Scotch finds each separator of the upper levels, and orders the leaves below
 * them. Its own threads would make the order depend on their number; here a job's result depends
 * only on its piece and its seed.
 */
#include <math.h>

#include "base/memory.h"
#include "ordering/orders.h"
#include "ordering/pieces.h"
#include "ordering/scotch.h"

enum {
    SMALLEST_SPLIT = 500, /* nodes */
    LEAF_SHARE = 32,      /* a piece with less than 1/32 of the nodes is a leaf */
    ATTEMPTS = 2,
    CAREFUL_LEVELS = 3, /* most flops lie here, so each split is the best of ATTEMPTS */
    UNSEEN = -1,
};

/* The attempts to split each piece of one level. */
struct level {
    struct dissection *dissection;
    int first_piece, attempts;
    int *nodes[ATTEMPTS]; /* in each piece's range, what sv_scotch_split lists */
    int sizes[MAX_PIECES][ATTEMPTS][PARTS];
};

/* Scotch's time is quadratic in a hub's degree. Those that AMD would call dense go last. */
static void set_hubs_aside(struct dissection *d)
{
    const struct adjacency *graph = d->graph;
    const double most = 10 * sqrt(graph->nodes);
    int end = graph->nodes;
    for (int node = 0; node < graph->nodes; node++) {
        d->position[node] = UNSEEN;
        if ((double)(graph->first[node + 1] - graph->first[node]) > most) {
            d->position[node] = --end;
            d->order[end] = node;
        }
    }
    d->pieces[d->piece_count++] = (struct piece){.count = end};
}

static void order_breadth_first(struct dissection *d)
{
    const struct adjacency *graph = d->graph;
    for (int next = 0, seen = 0, root = 0; next < d->pieces[0].count; next++) {
        if (next == seen) {
            while (d->position[root] != UNSEEN)
                root++;
            d->position[root] = seen;
            d->order[seen++] = root;
        }
        const int node = d->order[next];
        for (int64_t e = graph->first[node]; e < graph->first[node + 1]; e++) {
            const int neighbour = graph->neighbours[e];
            if (d->position[neighbour] == UNSEEN) {
                d->position[neighbour] = seen;
                d->order[seen++] = neighbour;
            }
        }
    }
}

/* The graph of a piece alone. Its other neighbours are in separators, which come later. */
static bool extract(const struct dissection *d, const struct piece *piece, struct adjacency *inner)
{
    const struct adjacency *graph = d->graph;
    const int *nodes = d->order + piece->first;
    int64_t most = 0, ends = 0;
    for (int i = 0; i < piece->count; i++)
        most += graph->first[nodes[i] + 1] - graph->first[nodes[i]];
    inner->nodes = piece->count;
    inner->first = sv_allocate((int64_t)piece->count + 1, sizeof *inner->first);
    inner->neighbours = sv_allocate_bytes(most * sizeof *inner->neighbours);
    if (!inner->first || !inner->neighbours)
        return false;
    for (int i = 0; i < piece->count; i++) {
        for (int64_t e = graph->first[nodes[i]]; e < graph->first[nodes[i] + 1]; e++) {
            const int neighbour = d->position[graph->neighbours[e]] - piece->first;
            if (neighbour < piece->count)
                inner->neighbours[ends++] = neighbour;
        }
        inner->first[i + 1] = ends;
    }
    return true;
}

static bool attempt_split(void *context, int index)
{
    struct level *level = context;
    const struct dissection *d = level->dissection;
    const int p = level->first_piece + index / level->attempts, attempt = index % level->attempts;
    const struct piece *piece = &d->pieces[p];
    if (piece->count < SMALLEST_SPLIT || piece->count < d->graph->nodes / LEAF_SHARE)
        return true;
    struct adjacency inner;
    const bool ok = extract(d, piece, &inner) &&
                    sv_scotch_split(&inner, 1 + attempt, level->nodes[attempt] + piece->first,
                                    level->sizes[p][attempt]);
    sv_free_adjacency(&inner);
    return ok;
}

/* Favours a small separator between even halves. Infinite if there are no halves. */
static double split_cost(const int size[PARTS])
{
    const double product = (double)size[FIRST_HALF] * size[SECOND_HALF];
    return product > 0 ? (size[SEPARATOR] + 1) / sqrt(product) : INFINITY;
}

static void take_best_split(const struct level *level, int p)
{
    struct dissection *d = level->dissection;
    struct piece *piece = &d->pieces[p];
    int best = 0;
    for (int attempt = 1; attempt < level->attempts; attempt++)
        if (split_cost(level->sizes[p][attempt]) < split_cost(level->sizes[p][best]))
            best = attempt;
    const int *size = level->sizes[p][best];
    if (isinf(split_cost(size)))
        return;

    int *nodes = level->nodes[best] + piece->first;
    for (int i = 0; i < piece->count; i++)
        nodes[i] = d->order[piece->first + nodes[i]];
    for (int i = 0; i < piece->count; i++) {
        d->order[piece->first + i] = nodes[i];
        d->position[nodes[i]] = piece->first + i;
    }
    piece->is_split = true;
    piece->separator_count = size[SEPARATOR];
    for (int half = FIRST_HALF, first = piece->first; half <= SECOND_HALF; first += size[half++])
        d->pieces[d->piece_count++] =
            (struct piece){.first = first, .count = size[half], .level = piece->level + 1};
}

static bool split_upper_levels(struct dissection *d, int threads)
{
    struct level level = {.dissection = d};
    bool ok = true;
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        level.nodes[attempt] = sv_allocate(d->graph->nodes, sizeof(int));
        ok = ok && level.nodes[attempt];
    }
    for (int depth = 0; ok && depth < SPLIT_LEVELS; depth++) {
        const int end = d->piece_count;
        level.attempts = depth < CAREFUL_LEVELS ? ATTEMPTS : 1;
        ok =
            sv_run_jobs(threads, (end - level.first_piece) * level.attempts, attempt_split, &level);
        for (; ok && level.first_piece < end; level.first_piece++)
            take_best_split(&level, level.first_piece);
    }
    for (int attempt = 0; attempt < ATTEMPTS; attempt++)
        sv_free(level.nodes[attempt]);
    return ok;
}

static bool order_leaf(void *context, int p)
{
    const struct dissection *d = context;
    const struct piece *piece = &d->pieces[p];
    return piece->is_split || sv_scotch_order(d->graph, piece->count, d->order + piece->first);
}

/* Scotch would print if it ran out itself. */
static bool has_room_for_scotch(const struct adjacency *graph, int threads)
{
    void *room = sv_allocate_bytes(ATTEMPTS * sv_scotch_bytes(graph) + sv_jobs_bytes(threads));
    const bool found = room != NULL;
    sv_free(room);
    return found;
}

static bool dissect(const struct adjacency *graph, int threads, int *order, int *position)
{
    struct dissection d = {graph, order, position, 1, {{.count = graph->nodes}}};
    for (int node = 0; node < graph->nodes; node++)
        order[node] = position[node] = node;
    return graph->first[graph->nodes] == 0 ||
           (has_room_for_scotch(graph, threads) && split_upper_levels(&d, threads) &&
            sv_run_jobs(threads, d.piece_count, order_leaf, &d) &&
            sv_order_separators(&d, threads));
}

/* Works on a copy that is numbered breadth first, so that neighbours are close in memory. */
bool sv_dissect(const struct adjacency *graph, int threads, int *order)
{
    if (!sv_scotch_accepts(graph))
        return sv_minimum_degree(graph, order);
    int *original = sv_allocate(graph->nodes, sizeof *original);
    int *position = sv_allocate(graph->nodes, sizeof *position);
    struct adjacency copy = {0};
    bool ok = original && position;
    if (ok) {
        struct dissection whole = {.graph = graph, .order = original, .position = position};
        set_hubs_aside(&whole);
        order_breadth_first(&whole);
        ok = extract(&whole, &whole.pieces[0], &copy) && dissect(&copy, threads, order, position);
    }
    for (int i = 0; ok && i < graph->nodes; i++)
        order[i] = original[i < copy.nodes ? order[i] : i];
    sv_free_adjacency(&copy);
    FREE_ALL(position, original);
    return ok;
}

/* Fitted to meshes on a Zen 3 core. The first levels have too few jobs for many threads. */
double sv_dissection_seconds(double nodes, double ends, int threads)
{
    const double serial_share = 0.15;
    const double work = 7e-6 * nodes + 6e-7 * ends;
    return work * (serial_share + (1 - serial_share) / fmax(threads, 1));
}

/* Measured on meshes, whose first split takes the most. */
double sv_dissection_bytes(double nodes, double ends)
{
    return 150 * nodes + 24 * ends;
}
