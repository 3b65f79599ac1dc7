/*
 * The symbolic factorization of a chain, on tiles. R(k) is the union of A's tile rows below k and
 * of R(c) for each child c of k in the elimination tree; the parent of c is the first row of R(c).
 */
#include <stdlib.h>

#include "base/memory.h"
#include "plan/symbolic.h"

/* Trimmed tiles come in few heights, so that they can reuse each other's memory. */
enum { HEIGHT_STEP = 16 };

struct symbolic {
    struct plan *plan;
    int64_t tile_count, tile_capacity;
    int across; /* the most columns that a block has, but for the arrow */

    /* Leading rows with entries, for each column and the tile rows of three blocks. Or NULL. */
    uint16_t *occupied;

    int *first_child, *next_sibling; /* the children of k, as a list that ends with -1 */
    int *first_front, *next_front;   /* likewise, the fronts whose CB starts at k */
    int64_t *tile_in_row;            /* the latest tile made in each row */
};

/* `side` is 0, 1 or 2 for the block before that of column k, its own and the one after. */
static uint16_t *occupied_at(const struct symbolic *s, int k, int64_t side, int64_t tile_row)
{
    return &s->occupied[(3LL * k + side) * s->across + tile_row];
}

static bool find_occupied_rows(struct symbolic *s, const struct sparse_input *input,
                               const int64_t *positions)
{
    const struct plan *plan = s->plan;
    const struct structure *shape = &plan->structure;
    s->occupied = sv_allocate(3LL * plan->column_count, s->across * sizeof *s->occupied);
    struct place {
        int block, column;
        int tile, inside; /* in that block, and in that column */
    } *places = s->occupied ? sv_allocate(shape->size, sizeof *places) : NULL;
    if (!places)
        return false;
    for (int k = 0; k < plan->column_count; k++) {
        const struct column *column = &plan->columns[k];
        const int block = (int)block_at(shape, column->position);
        for (int i = 0; i < column->size; i++)
            places[column->position + i] =
                (struct place){block, k, k - plan->chain.block_column[block], i};
    }
    for (struct entry_cursor at = before_entries(input); next_entry(&at);) {
        const struct place *x = &places[positions[at.row]], *y = &places[positions[at.col]];
        if (x->block == shape->n || y->block == shape->n)
            continue;
        const struct place *i = x->column > y->column ? x : y, *j = i == x ? y : x;
        uint16_t *rows = occupied_at(s, j->column, i->block - j->block + 1, i->tile);
        *rows = (uint16_t)larger(*rows, i->inside + 1);
    }
    sv_free(places);
    return true;
}

/* Gives the column being built, k, at least `rows` rows of tile row i. */
static void include(struct symbolic *s, int k, int i, int rows, bool in_a)
{
    if (s->tile_in_row[i] < diagonal_tile(s->plan, k)) {
        s->tile_in_row[i] = s->tile_count++;
        s->plan->tiles[s->tile_in_row[i]] = (struct tile){.row = i};
    }
    struct tile *tile = &s->plan->tiles[s->tile_in_row[i]];
    tile->rows = (uint16_t)larger(tile->rows, rows);
    tile->in_a |= in_a;
}

/* The arrow is taken to be full. */
static void include_entries_of_a(struct symbolic *s, int k, int64_t own)
{
    const struct plan *plan = s->plan;
    const int64_t n = plan->structure.n;
    const int64_t blocks[] = {own, own + 1 < n ? own + 1 : -1, own < n ? own - 1 : -1,
                              own < n ? n : -1};
    for (int b = 0; b < COUNT_OF(blocks); b++) {
        if (blocks[b] < 0)
            continue;
        const int first = plan->chain.block_column[blocks[b]],
                  end = first + block_columns(plan, blocks[b]);
        for (int i = (int)larger(first, k); i < end; i++) {
            int64_t rows = plan->columns[i].size;
            if (s->occupied && i > k && blocks[b] < n)
                rows = smaller(
                    round_up(*occupied_at(s, k, blocks[b] - own + 1, i - first), HEIGHT_STEP),
                    rows);
            if (rows > 0)
                include(s, k, sv_column_in_front(plan, front_of(plan, k), i), (int)rows, true);
        }
    }
}

static void include_cb(struct symbolic *s, int k, const struct front *child)
{
    const struct row_map *end = first_map(s->plan, child->end_cb);
    for (const struct row_map *map = first_map(s->plan, child->first_cb); map < end; map++)
        include(s, k, map->column, map->rows, false);
}

static int by_row(const void *x, const void *y)
{
    return ((const struct tile *)x)->row - ((const struct tile *)y)->row;
}

static void sort_by_row(struct tile *tiles, int64_t count)
{
    for (int64_t t = 1; t < count; t++)
        if (tiles[t].row < tiles[t - 1].row) {
            qsort(tiles, count, sizeof *tiles, by_row);
            return;
        }
}

static bool open_column(struct symbolic *s, int k)
{
    /* A column reaches its own block, the two beside it, two boundary blocks and the arrow. */
    const int64_t most = 5LL * s->across + block_columns(s->plan, s->plan->structure.n);
    s->plan->columns[k].first_tile = s->tile_count;
    return sv_reserve(&s->plan->tiles, &s->tile_capacity, s->tile_count + most,
                      sizeof(struct tile));
}

static void build_column(struct symbolic *s, int k, int64_t block)
{
    struct plan *plan = s->plan;
    include_entries_of_a(s, k, block);
    for (int child = s->first_child[k]; child >= 0; child = s->next_sibling[child])
        for (int64_t t = diagonal_tile(plan, child) + 1; t < end_tile(plan, child); t++)
            include(s, k, plan->tiles[t].row, plan->tiles[t].rows, false);
    for (int f = s->first_front[k]; f >= 0; f = s->next_front[f])
        include_cb(s, k, &plan->fronts[f]);

    struct tile *tiles = plan->tiles + diagonal_tile(plan, k);
    const int64_t count = s->tile_count - diagonal_tile(plan, k);
    sort_by_row(tiles, count);
    if (count > 1 && tiles[1].row < plan->column_count) {
        s->next_sibling[k] = s->first_child[tiles[1].row];
        s->first_child[tiles[1].row] = k;
    }
}

static bool build_tiles(struct symbolic *s)
{
    struct plan *plan = s->plan;
    for (int k = 0; k < plan->all_columns; k++)
        s->tile_in_row[k] = s->first_child[k] = s->first_front[k] = -1;
    for (int f = 0; f < plan->front_count; f++)
        if (plan->fronts[f].parent >= 0) {
            const int k = first_map(plan, plan->fronts[f].first_cb)->column;
            s->next_front[f] = s->first_front[k];
            s->first_front[k] = f;
        }
    int k = 0;
    for (const int64_t *block = plan->chain.order; k < plan->column_count; block++)
        for (int left = block_columns(plan, *block); left > 0; left--, k++) {
            if (!open_column(s, k))
                return false;
            build_column(s, k, *block);
        }
    for (; k < plan->all_columns; k++) {
        if (!open_column(s, k))
            return false;
        for (int i = k; i < front_of(plan, k)->end_cb; i++)
            include(s, k, i, plan->columns[i].size, false);
    }
    plan->columns[plan->all_columns].first_tile = s->tile_count;
    return true;
}

bool sv_find_chain_tiles(struct plan *plan, const struct sparse_input *input,
                         const int64_t *positions)
{
    int(*lists)[plan->all_columns] = sv_allocate(4, sizeof *lists);
    struct symbolic s = {.plan = plan,
                         .across = (int)divide_up(plan->structure.b, plan->layout.tile),
                         .tile_in_row = sv_allocate(plan->all_columns, sizeof *s.tile_in_row)};
    bool done = lists && s.tile_in_row && (!input || find_occupied_rows(&s, input, positions));
    if (done) {
        s.first_child = lists[0];
        s.next_sibling = lists[1];
        s.first_front = lists[2];
        s.next_front = lists[3];
        done = build_tiles(&s);
    }
    FREE_ALL(lists, s.tile_in_row, s.occupied);
    return done;
}
