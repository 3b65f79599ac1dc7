/*
 * A whole column's step in one call. Its panel has n pivots over q further rows, and its square is
 * the q x q matrix that those rows meet in.
 */

struct sizes {
    int n, q;
};

INLINE struct slab panel_of(const struct kernel_call *call)
{
    return (struct slab){call->c, call->ldc};
}

/* A bundle's panels are consecutive in memory, so this prefetches one a few columns ahead. */
INLINE struct slab panel_ahead(const struct kernel_call *call, int direction)
{
    const ptrdiff_t scalars = at(0, call->n, call->ldc), least = 2048 / sizeof(scalar);
    return (struct slab){(scalar *)call->c + direction * (scalars > least ? scalars : least),
                         call->ldc};
}

/* Column t of a group takes sum_s x_s w[s][t] from itself, and is then scaled by w[t][t]. */
struct weights {
    scalar of[GROUP][GROUP];
    real scale[GROUP];
};

INLINE void solve_group(const struct weights *w, bool backward, struct slab x, int top, int bottom)
{
    for (int i = top; i < bottom; i += LANES) {
        lanes column[GROUP];
        UNROLLED_FOR (int done = 0; done < GROUP; done++) {
            const int t = backward ? GROUP - 1 - done : done;
            column[t] = load(x.data + at(i, t, x.ld));
            UNROLLED_FOR (int before = 0; before < done; before++) {
                const int s = backward ? GROUP - 1 - before : before;
                column[t] = add_product(column[t], column[s], &w->of[s][t]);
            }
            column[t] = scale(column[t], w->scale[t]);
            store(x.data + at(i, t, x.ld), column[t]);
        }
    }
}

/*
 * Factors a group's corner into negated weights. Returns 0, or a bad pivot's 1-based column. It
 * follows L D L^H, so that no pivot waits for a square root.
 */
INLINE int factor_corner(int cols, struct slab corner, struct weights *w, real pivots[GROUP])
{
    scalar u[GROUP][GROUP], over_d[GROUP][GROUP];
    real reciprocals[GROUP];
    *w = (struct weights){0};
    UNROLLED_FOR (int t = 0; t < GROUP; t++) {
        if (t == cols)
            break;
        real pivot = (real)corner.data[at(t, t, corner.ld)];
        UNROLLED_FOR (int s = 0; s < t; s++) {
            u[s][t] = conjugate(corner.data[at(t, s, corner.ld)]);
            UNROLLED_FOR (int r = 0; r < s; r++)
                u[s][t] -= times(u[r][t], over_d[r][s]);
            over_d[s][t] = conjugate(u[s][t]) * reciprocals[s];
            pivot -= (real)times(u[s][t], over_d[s][t]);
            w->of[s][t] = -u[s][t] * w->scale[s];
        }
        pivots[t] = pivot;
        if (!(pivot > 0))
            return t + 1;
        reciprocals[t] = 1 / pivot;
        pivots[t] = SCALAR_BITS == 32 ? sqrtf((float)pivot) : (real)sqrt(pivot);
        w->scale[t] = pivots[t] * reciprocals[t];
    }
    return 0;
}

/* L = chol(A) and L_2 = A_2 L^-H, a group of columns at a time. */
INLINE int factor_slab(int m, int n, struct slab l, struct slab ahead)
{
    prefetch_group(ahead, 0, m);
    for (int j = 0; j < n; j += GROUP) {
        const int top = j / LANES * LANES, cols = min(GROUP, n - j);
        const struct slab group = slab_at(l, 0, j);
        if (j > 0)
            multiply_group(&(struct slab_product){l, slab_at(l, j, 0), group, true, 0, j, -1, 1,
                                                  FULL_A, slab_at(ahead, 0, j)},
                           top, m);
        struct weights w;
        real pivots[GROUP] = {0};
        const int bad_pivot = factor_corner(cols, slab_at(l, j, j), &w, pivots);
        solve_group(&w, false, group, top, m);
        for (int t = 0; t < cols; t++)
            group.data[at(j + t, t, l.ld)] = pivots[t];
        if (bad_pivot)
            return j + bad_pivot;
    }
    return 0;
}

/* Calls `visit` on each piece of the square that is there, and its place in the whole. */
typedef void piece_fn(struct slab piece, struct slab place, int rows, int cols, bool on_diagonal);

INLINE void visit_pieces(const struct kernel_call *call, struct slab square, piece_fn *visit)
{
    const struct kernel_piece *piece = call->pieces;
    for (int j = 0, col = 0; j < call->tiles; j++) {
        const int cols = piece->rows;
        for (int i = j, row = col; i < call->tiles; i++, row += piece++->rows)
            if (piece->data)
                visit((struct slab){piece->data, piece->ld}, slab_at(square, row, col), piece->rows,
                      cols, i == j);
        col += cols;
    }
}

INLINE void subtract_piece(struct slab piece, struct slab place, int rows, int cols,
                           bool on_diagonal)
{
    for (int j = 0; j < cols;) {
        const int top = on_diagonal ? j / LANES * LANES : 0;
        const struct slab from = slab_at(place, top, j), to = slab_at(piece, top, j);
        if (j + GROUP <= cols)
            add_rows(rows - top, GROUP, from, -1, to), j += GROUP;
        else
            add_rows(rows - top, 1, from, -1, to), j++;
    }
    for (int j = 0; SCALAR_COMPLEX && on_diagonal && j < cols; j++)
        piece.data[at(j, j, piece.ld)] = (real)piece.data[at(j, j, piece.ld)];
}

INLINE void fetch_piece(struct slab piece, struct slab place, int rows, int cols, bool on_diagonal)
{
    copy_rows(rows, cols, on_diagonal, piece, place);
}

/* The slabs have room for the sizes in `most`. */
INLINE void factor_step(const struct kernel_call *call, struct sizes own, struct sizes most,
                        scalar *scratch)
{
    const int n = own.n, q = own.q, m = n + q;
    const struct slab l = take_slab(&scratch, most.n + most.q, most.n),
                      square = take_slab(&scratch, most.q, most.q);
    copy_rows(m, n, true, panel_of(call), l);
    const int bad_pivot = factor_slab(m, n, l, panel_ahead(call, 1));
    copy_rows(m, n, true, l, panel_of(call));
    report_pivots(call, bad_pivot);
    if (bad_pivot)
        return;

    /* S -= L_2 L_2^H */
    const struct slab below = slab_at(l, n, 0);
    for (int j = 0; j < q; j += GROUP)
        multiply_group(&(struct slab_product){below, slab_at(below, j, 0), slab_at(square, 0, j),
                                              true, 0, n, 1, 0, .zeros = FULL_A},
                       j / LANES * LANES, q);
    visit_pieces(call, square, subtract_piece);
}

/* The upper triangle becomes the adjoint of the lower. */
INLINE void symmetrize(int order, struct slab x)
{
    for (int j = 0; j < order; j += LANES)
        for (int i = j; i < order; i += LANES) {
            lanes square[LANES];
            load_adjoint(slab_at(x, i, j), square);
            UNROLLED_FOR (int t = 0; t < LANES; t++) {
                scalar *column = x.data + at(j, i + t, x.ld);
                store(column, i == j ? splice(square[t], load(column), t, true) : square[t]);
            }
        }
}

/* X += (M + M^H) / 2, in the lower triangle */
INLINE void add_mean(int order, struct slab m, struct slab x)
{
    for (int j = 0; j < order; j += LANES)
        for (int i = j; i < order; i += LANES) {
            lanes square[LANES];
            load_adjoint(slab_at(m, j, i), square);
            UNROLLED_FOR (int t = 0; t < LANES; t++) {
                scalar *column = x.data + at(i, j + t, x.ld);
                const lanes sum = add_scaled(square[t], load(m.data + at(i, j + t, m.ld)), 1);
                store(column, add_scaled(load(column), sum, (real)0.5));
            }
        }
    for (int j = 0; SCALAR_COMPLEX && j < order; j++)
        x.data[at(j, j, x.ld)] = (real)x.data[at(j, j, x.ld)];
}

/* T = [W; U] solves T L = [I; L_2], which keeps |W L - I| small. U starts at row `split`. */
INLINE void solve_for_inverse(int n, int split, int rows, struct slab l, struct slab t)
{
    const lanes ones = {{(vector){0} + 1}};
    for (int j = 0; j < split; j += LANES)
        for (int i = 0; i < split; i += LANES)
            UNROLLED_FOR (int lane = 0; lane < LANES; lane++) {
                const lanes unit =
                    splice(splice((lanes){0}, ones, lane, false), (lanes){0}, lane + 1, false);
                store(t.data + at(i, j + lane, t.ld), i == j ? unit : (lanes){0});
            }
    for (int j = (n - 1) / GROUP * GROUP; j >= 0; j -= GROUP) {
        const int top = j / LANES * LANES;
        const struct slab group = slab_at(t, 0, j), corner = slab_at(l, j, j);
        if (j + GROUP < n)
            multiply_group(&(struct slab_product){t, slab_at(l, 0, j), group, false, j + GROUP, n,
                                                  -1, 1, .zeros = LOWER_A},
                           top, rows);
        struct weights w = {0};
        UNROLLED_FOR (int s = 0; s < GROUP; s++) {
            if (j + s == n)
                break;
            w.scale[s] = 1 / (real)corner.data[at(s, s, l.ld)];
            UNROLLED_FOR (int before = 0; before < s; before++)
                w.of[s][before] = -corner.data[at(s, before, l.ld)];
        }
        solve_group(&w, true, group, top, rows);
    }
}

INLINE void invert_step(const struct kernel_call *call, struct sizes own, struct sizes most,
                        scalar *scratch)
{
    const int n = own.n, q = own.q, split = padded(n), rows = split + q,
              room = padded(most.n) + most.q;
    const struct slab panel = panel_of(call), ahead = panel_ahead(call, -1);
    const struct slab t = take_slab(&scratch, room, most.n),
                      adjoint = take_slab(&scratch, most.n, room),
                      x = take_slab(&scratch, room, most.n),
                      square = take_slab(&scratch, most.q, most.q);
    const struct slab u = slab_at(t, split, 0), below = slab_at(x, split, 0);
    copy_rows(q, n, false, slab_at(panel, n, 0), u);
    for (int j = n; j % GROUP; j++) /* the rest of the last group is multiplied by zero */
        memset(u.data + j * u.ld, 0, padded(q) * sizeof(scalar));
    copy_rows(n, n, true, panel, x);
    solve_for_inverse(n, split, rows, x, t);

    /* T^H, without the zeros of W^H that the products skip */
    for (int j = 0; j < n; j += LANES)
        for (int i = max(j - (STRIP - 1) * LANES, 0); i < rows; i += LANES) {
            lanes block[LANES];
            load_adjoint(slab_at(t, i, j), block);
            UNROLLED_FOR (int lane = 0; lane < LANES; lane++)
                store(adjoint.data + at(j, i + lane, adjoint.ld), block[lane]);
        }

    /* X = W^H W */
    for (int j = 0; j < n; j += GROUP)
        multiply_group(&(struct slab_product){adjoint, slab_at(t, 0, j), slab_at(x, 0, j), false, j,
                                              n, 1, 0, .zeros = UPPER_A},
                       j / LANES * LANES, n);

    /* X_2 = -S U */
    visit_pieces(call, square, fetch_piece);
    symmetrize(q, square);
    for (int j = 0; j < n; j += GROUP)
        multiply_group(&(struct slab_product){square, slab_at(u, 0, j), slab_at(below, 0, j), false,
                                              0, q, -1, 0, FULL_A, slab_at(ahead, n, j)},
                       0, q);
    copy_rows(q, n, false, below, slab_at(panel, n, 0));

    /* X -= (U^H X_2 + X_2^H U) / 2, with the first product in W's place */
    for (int j = 0; j < n; j += GROUP)
        multiply_group(&(struct slab_product){adjoint, slab_at(x, 0, j), slab_at(t, 0, j), false,
                                              split, rows, -1, 0, FULL_A, slab_at(ahead, 0, j)},
                       0, n);
    add_mean(n, t, x);
    copy_rows(n, n, true, x, panel);
}

/* A small step is compiled apart with constant strides, which saves address arithmetic. */
static const struct sizes SMALL = {16, 32};

INLINE bool is_small(struct sizes x)
{
    return x.n > 0 && x.n <= SMALL.n && x.q >= 0 && x.q <= SMALL.q;
}

static bool factor_front(const struct kernel_call *call, void *scratch)
{
    const struct sizes own = {call->n, call->m - call->n};
    if (is_small(own))
        factor_step(call, own, SMALL, scratch);
    else
        factor_step(call, own, own, scratch);
    return true;
}

static bool invert_front(const struct kernel_call *call, void *scratch)
{
    const struct sizes own = {call->n, call->m - call->n};
    if (is_small(own))
        invert_step(call, own, SMALL, scratch);
    else
        invert_step(call, own, own, scratch);
    return true;
}
