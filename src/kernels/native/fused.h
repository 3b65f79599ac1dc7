/*
 * A whole column's step in one call. Its panel has n pivots over q further rows, and its square is
 * the q x q matrix that those rows meet in.
 */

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

INLINE real squared_modulus(scalar x)
{
    return SCALAR_COMPLEX ? (real)(creal(x) * creal(x) + cimag(x) * cimag(x)) : (real)x * (real)x;
}

/* Factors a group's corner into negated weights. Returns 0, or a bad pivot's 1-based column. */
INLINE int factor_corner(int cols, struct slab corner, struct weights *w, real pivots[GROUP])
{
    *w = (struct weights){0};
    UNROLLED_FOR (int t = 0; t < GROUP; t++) {
        if (t == cols)
            break;
        real pivot = (real)corner.data[at(t, t, corner.ld)];
        UNROLLED_FOR (int s = 0; s < t; s++) {
            scalar entry = conjugate(corner.data[at(t, s, corner.ld)]);
            UNROLLED_FOR (int r = 0; r < s; r++)
                entry -= w->of[r][t] * conjugate(w->of[r][s]);
            w->of[s][t] = -entry * w->scale[s];
            pivot -= squared_modulus(w->of[s][t]);
        }
        pivots[t] = pivot;
        if (!(pivot > 0))
            return t + 1;
        /* The root and the quotient do not wait for each other. */
        pivots[t] = SCALAR_BITS == 32 ? sqrtf((float)pivot) : (real)sqrt(pivot);
        w->scale[t] = pivots[t] * (1 / pivot);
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
    for (int j = 0; j < cols; j++) {
        const int top = on_diagonal ? j / LANES * LANES : 0;
        add_rows(rows - top, place.data + at(top, j, place.ld), -1,
                 piece.data + at(top, j, piece.ld));
        if (SCALAR_COMPLEX && on_diagonal)
            piece.data[at(j, j, piece.ld)] = (real)piece.data[at(j, j, piece.ld)];
    }
}

INLINE void fetch_piece(struct slab piece, struct slab place, int rows, int cols, bool on_diagonal)
{
    (void)on_diagonal;
    copy_rows(rows, cols, piece, place);
}

static bool factor_front(const struct kernel_call *call, void *context)
{
    const int m = call->m, n = call->n, q = m - n;
    scalar *scratch = context;
    const struct slab l = take_slab(&scratch, m, n), square = take_slab(&scratch, q, q);
    copy_rows(m, n, panel_of(call), l);
    const int bad_pivot = factor_slab(m, n, l, panel_ahead(call, 1));
    copy_rows(m, n, l, panel_of(call));
    report_pivots(call, bad_pivot);
    if (bad_pivot)
        return true;

    /* S -= L_2 L_2^H */
    const struct slab below = slab_at(l, n, 0);
    for (int j = 0; j < q; j += GROUP)
        multiply_group(&(struct slab_product){below, slab_at(below, j, 0), slab_at(square, 0, j),
                                              true, 0, n, 1, 0, .zeros = FULL_A},
                       j / LANES * LANES, q);
    visit_pieces(call, square, subtract_piece);
    return true;
}

/* The upper triangle becomes the adjoint of the lower, or both become their mean. */
INLINE void symmetrize(int order, struct slab x, bool averages)
{
    for (int j = 0; j < order; j += LANES)
        for (int i = j; i < order; i += LANES) {
            lanes square[LANES];
            const struct slab to = averages ? slab_at(x, i, j) : slab_at(x, j, i);
            load_adjoint(averages ? slab_at(x, j, i) : slab_at(x, i, j), square);
            UNROLLED_FOR (int t = 0; t < LANES; t++) {
                scalar *column = to.data + t * x.ld;
                if (averages)
                    square[t] = scale(add_scaled(square[t], load(column), 1), (real)0.5);
                else if (i == j)
                    square[t] = splice(square[t], load(column), t, true);
                store(column, square[t]);
            }
        }
}

/* T = [W; U] solves T L = [I; L_2], which keeps |W L - I| small. U starts at row `split`. */
INLINE void solve_for_inverse(int n, int split, int rows, struct slab l, struct slab t)
{
    const lanes ones = {{(vector){0} + 1}};
    for (int j = 0; j < split; j++)
        for (int i = 0; i < split; i += LANES)
            store(t.data + at(i, j, t.ld),
                  splice(splice((lanes){0}, ones, j - i, false), (lanes){0}, j - i + 1, false));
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

static bool invert_front(const struct kernel_call *call, void *context)
{
    const int n = call->n, q = call->m - n, split = padded(n), rows = split + q;
    const struct slab panel = panel_of(call), ahead = panel_ahead(call, -1);
    scalar *scratch = context;
    const struct slab t = take_slab(&scratch, rows, n), adjoint = take_slab(&scratch, n, rows),
                      x = take_slab(&scratch, rows, n), square = take_slab(&scratch, q, q);
    const struct slab u = slab_at(t, split, 0), below = slab_at(x, split, 0);
    copy_rows(q, n, slab_at(panel, n, 0), u);
    for (int j = n; j % GROUP; j++) /* the rest of the last group is multiplied by zero */
        memset(u.data + j * u.ld, 0, padded(q) * sizeof(scalar));
    copy_rows(n, n, panel, x);
    solve_for_inverse(n, split, rows, x, t);

    /* X_2 = -S U */
    visit_pieces(call, square, fetch_piece);
    symmetrize(q, square, false);
    for (int j = 0; j < n; j += GROUP)
        multiply_group(&(struct slab_product){square, slab_at(u, 0, j), slab_at(below, 0, j), false,
                                              0, q, -1, 0, FULL_A, slab_at(ahead, n, j)},
                       0, q);

    /* X = W^H W - U^H X_2, and then the mean of its triangles */
    for (int j = 0; j < n; j += LANES)
        for (int i = 0; i < rows; i += LANES) {
            lanes block[LANES];
            load_adjoint(slab_at(t, i, j), block);
            UNROLLED_FOR (int lane = 0; lane < LANES; lane++)
                store(adjoint.data + at(j, i + lane, adjoint.ld), block[lane]);
        }
    for (int j = 0; j < n; j += GROUP) {
        const struct slab group = slab_at(x, 0, j);
        multiply_group(&(struct slab_product){adjoint, slab_at(t, 0, j), group, false, j, n, 1, 0,
                                              .zeros = UPPER_A},
                       0, n);
        multiply_group(&(struct slab_product){adjoint, group, group, false, split, rows, -1, 1,
                                              FULL_A, slab_at(ahead, 0, j)},
                       0, n);
    }
    symmetrize(n, x, true);
    copy_rows(n, n, x, panel);
    copy_rows(q, n, below, slab_at(panel, n, 0));
    return true;
}
