/*
 * A row whose diagonal entry is zero or tiny cannot be a pivot alone. Unless it can follow a
 * partner, it is paired with a neighbour. The matching is Karp and Sipser's: a row with one choice
 * left goes first. In a saddle point, that keeps the paired part of the constraints triangular, and
 * so of full rank.
 */
#include "base/memory.h"
#include "ordering/orders.h"

/* Shares of the largest entry in a row. */
static const double WEAK_DIAGONAL = 0.01, STRONG_ENTRY = 0.3;

struct row_size {
    double complex diagonal;
    double largest;
};

static double complex value_of(const struct typical_values *typical, int64_t index)
{
    return typical->values ? read_scalar(typical->type, typical->values, index) : 1;
}

static double size_of_entry(double complex x)
{
    return fabs(creal(x)) + fabs(cimag(x));
}

static bool is_weak(const struct row_size *row)
{
    return size_of_entry(row->diagonal) < WEAK_DIAGONAL * row->largest;
}

static void measure_rows(const struct sparse_input *input, const struct typical_values *typical,
                         struct row_size *rows)
{
    for (struct entry_cursor at = before_entries(input); next_entry(&at);) {
        const double complex value = value_of(typical, at.index);
        const double size = size_of_entry(value);
        if (at.row == at.col)
            rows[at.row].diagonal += value;
        else if (size > rows[at.row].largest)
            rows[at.row].largest = size;
        if (input->is_triangle && at.row != at.col && size > rows[at.col].largest)
            rows[at.col].largest = size;
    }
    for (struct row_size *row = rows; row < rows + input->size; row++)
        row->diagonal += typical->shift;
}

static bool suits(const struct row_size *row, double size)
{
    return is_weak(row) && size >= STRONG_ENTRY * row->largest;
}

/* The graph of the strong entries in weak rows. */
static bool find_choices(const struct sparse_input *input, const struct typical_values *typical,
                         const struct row_size *rows, struct adjacency *graph)
{
    int32_t *ends = sv_allocate(2 * input->entries, sizeof *ends);
    struct sparse_input strong = {SERINV_COO, .rows = ends,
                                  .cols = ends ? ends + input->entries : NULL};
    for (struct entry_cursor at = before_entries(input); ends && next_entry(&at);) {
        const double size = size_of_entry(value_of(typical, at.index));
        if (suits(&rows[at.row], size) || (input->is_triangle && suits(&rows[at.col], size))) {
            ends[strong.entries] = (int32_t)at.row;
            ends[input->entries + strong.entries++] = (int32_t)at.col;
        }
    }
    const bool done = ends && sv_build_adjacency(&strong, (int)input->size, NULL, graph);
    sv_free(ends);
    return done;
}

struct matching {
    const struct adjacency *graph;
    int *partners, *choices; /* the second counts the neighbours that are still free */
    int *queue, queued;      /* the rows that have come down to one choice */
};

/* With the free neighbour that has fewest choices, if there is one. */
static void match(struct matching *m, int row)
{
    int best = -1;
    FOR_NEIGHBOURS (j, m->graph, row)
        if (m->partners[*j] < 0 && (best < 0 || m->choices[*j] < m->choices[best]))
            best = *j;
    if (best < 0 || m->partners[row] >= 0)
        return;
    m->partners[m->partners[row] = best] = row;
    for (int end = 0; end <= 1; end++)
        FOR_NEIGHBOURS (j, m->graph, end ? best : row)
            if (--m->choices[*j] == 1)
                m->queue[m->queued++] = *j;
}

static void match_all(struct matching *m, const struct row_size *rows)
{
    const int size = m->graph->nodes;
    for (int row = 0; row < size; row++) {
        m->partners[row] = -1;
        if ((m->choices[row] = degree_of(m->graph, row)) == 1)
            m->queue[m->queued++] = row;
    }
    for (int next = 0, row = 0; row < size;)
        if (next < m->queued)
            match(m, m->queue[next++]);
        else if (is_weak(&rows[row++]))
            match(m, row - 1);
}

/* The weaker row of a pair goes second. */
static void number_pairs(const int *partners, const struct row_size *rows, int size,
                         struct pairing *pairing)
{
    for (int row = 0; row < size; row++) {
        const int other = partners[row];
        if (other >= 0 && other < row)
            continue;
        const bool swaps = other >= 0 && is_weak(&rows[row]) && !is_weak(&rows[other]);
        pairing->rows[pairing->count][swaps] = row;
        pairing->rows[pairing->count][!swaps] = other;
        pairing->group_of[row] = pairing->group_of[other < 0 ? row : other] = pairing->count++;
    }
}

/*
 * The rows that can follow a partner then no longer count as weak in `rows`. One that has no choice
 * of partner is better paired, since the ordering then knows of the tie.
 */
static bool set_followers_aside(const struct sparse_input *input,
                                const struct typical_values *typical, struct row_size *rows,
                                struct weak_rows *weak)
{
    int *partners = sv_allocate(input->size, sizeof *partners);
    weak->is_weak = sv_allocate(input->size, sizeof *weak->is_weak);
    for (int row = 0; weak->is_weak && row < input->size; row++)
        weak->is_weak[row] = is_weak(&rows[row]);
    const bool done = partners && weak->is_weak &&
                      find_choices(input, typical, rows, &weak->choices) &&
                      sv_match_followers(weak, NULL, partners);
    for (int row = 0; done && row < input->size; row++)
        if (partners[row] >= 0 && degree_of(&weak->choices, row) > 1)
            rows[row].largest = 0;
    sv_free(partners);
    return done;
}

static bool pair_weak_rows(const struct sparse_input *input, const struct typical_values *typical,
                           const struct row_size *rows, struct pairing *pairing)
{
    const int size = (int)input->size;
    struct adjacency graph = {0};
    int(*arrays)[size] = sv_allocate(3, sizeof *arrays);
    pairing->group_of = sv_allocate(size, sizeof *pairing->group_of);
    pairing->rows = sv_allocate(size, sizeof *pairing->rows);
    const bool done =
        arrays && pairing->group_of && pairing->rows && find_choices(input, typical, rows, &graph);
    if (done) {
        match_all(&(struct matching){&graph, arrays[0], arrays[1], arrays[2], 0}, rows);
        number_pairs(arrays[0], rows, size, pairing);
    }
    sv_free_adjacency(&graph);
    sv_free(arrays);
    return done;
}

static bool has_weak_rows(const struct row_size *rows, int64_t size)
{
    while (size > 0 && !is_weak(&rows[size - 1]))
        size--;
    return size > 0;
}

bool sv_pair_rows(const struct sparse_input *input, const struct typical_values *typical,
                  struct weak_rows *weak, struct pairing *pairing)
{
    struct row_size *rows = sv_allocate(input->size, sizeof *rows);
    *pairing = (struct pairing){0};
    if (!rows)
        return false;
    measure_rows(input, typical, rows);
    const bool done =
        (!has_weak_rows(rows, input->size) || set_followers_aside(input, typical, rows, weak)) &&
        (!has_weak_rows(rows, input->size) || pair_weak_rows(input, typical, rows, pairing));
    sv_free(rows);
    return done;
}
