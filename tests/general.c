/* Everything that can be asked of a general matrix, against its dense inverse. */
#include "general.h"

#include <math.h>

#include "sweeps.h"

static void expect_near(const struct general *general, struct dense x, struct dense expected,
                        double scale, const char *what)
{
    const double error = largest_entry(plus(x, -1, expected));
    expect(error <= general->trial->problem.tolerance * fmax(scale, largest_entry(expected)),
           "%s: off by %g", what, error);
}

static void expect_determinant(const struct general *general, double logdet, double complex phase)
{
    const struct problem *problem = &general->trial->problem;
    expect(fabs(logdet - general->logdet) + cabs(phase - general->phase) <=
               problem->tolerance * (problem->size + fabs(logdet)),
           "log |det| is %.17g, not %.17g, and the phase is off by %g", logdet, general->logdet,
           cabs(phase - general->phase));
    expect(type_is_complex(problem->shape.type) || phase == 1 || phase == -1, "a real phase is %g",
           creal(phase));
}

static int read_dense(void *user, int64_t row, int64_t col, int64_t rows, int64_t cols, void *out,
                      int64_t ld)
{
    const struct problem *x = user;
    if (!within_pattern(&x->shape, row, col) ||
        block_of(&x->shape, row) != block_of(&x->shape, row + rows - 1) ||
        block_of(&x->shape, col) != block_of(&x->shape, col + cols - 1))
        return 1;
    for (int64_t j = 0; j < cols; j++)
        for (int64_t i = 0; i < rows; i++)
            set_scalar(x->shape.type, out, i + j * ld, x->matrix[entry(x, row + i, col + j)]);
    return 0;
}

static bool is_definite(const struct trial *trial)
{
    return trial->recipe.values == DEFINITE_VALUES;
}

/* A sparse plan that is general and keeps whole blocks takes the other sources too. */
static serinv_status fill(const struct trial *trial, serinv_matrix *matrix, struct dense x,
                          uint64_t *seed)
{
    struct problem *source = dense_array(1, sizeof *source);
    *source = trial->problem;
    source->matrix = x.values;
    if (source->shape.sparse &&
        (random_int(seed, 0, 3) || source->shape.graph || is_definite(trial))) {
        void *values = pattern_values(&trial->pattern, source);
        const serinv_status status = serinv_fill_values(matrix, values);
        free(values);
        return status;
    }
    if (!trial->recipe.layout || is_definite(trial))
        return serinv_fill_callback(matrix, read_dense, source);
    const serinv_blocks blocks =
        to_blocks(&source->shape, x, trial->recipe.layout, random_int(seed, 0, 1));
    return serinv_fill_general_blocks(matrix, &blocks);
}

static serinv_status check_factor(const struct general *general, uint64_t *seed)
{
    const struct trial *trial = general->trial;
    const struct shape *shape = &trial->problem.shape;
    const int size = trial->problem.size, count = trial->recipe.nrhs, last = shape->n - 1;
    const struct dense rhs = random_dense(seed, shape->type, size, count);
    void *x = narrowed(shape->type, rhs), *y = narrowed(shape->type, rhs);
    double logdet;
    double complex phase;
    OR_RETURN(serinv_submit_solve(trial->matrix, count, x, size));
    OR_RETURN(serinv_submit_adjoint_solve(trial->matrix, count, y, size));
    OR_RETURN(serinv_get_logdet(trial->matrix, &logdet));
    OR_RETURN(serinv_get_phase(trial->matrix, &phase));
    expect_determinant(general, logdet, phase);
    expect_near(general, widened(shape->type, x, size, count), times(general->inverse, rhs), 0,
                "a solve");
    expect_near(general, widened(shape->type, y, size, count),
                times(adjoint(general->inverse), rhs), 0, "an adjoint solve");
    int64_t inertia[3];
    if (general->negatives >= 0) {
        OR_RETURN(serinv_get_inertia(trial->matrix, inertia));
        expect(inertia[0] == general->negatives && inertia[1] == 0 &&
                   inertia[2] == size - inertia[0],
               "%d eigenvalues are negative, not %d", general->negatives, (int)inertia[0]);
    }
    if (shape->graph)
        return SERINV_OK;

    const serinv_corner corner = random_int(seed, SERINV_LOWER_CORNER, SERINV_UPPER_CORNER);
    const struct dense expected =
        block_in(shape, general->inverse, corner ? 0 : last, corner ? last : 0);
    void *block = narrowed(shape->type, zeros(expected.rows, expected.cols));
    OR_RETURN(serinv_get_corner_block(trial->matrix, corner, block, expected.rows));
    expect_near(general, widened(shape->type, block, expected.rows, expected.cols), expected,
                largest_entry(general->inverse), "a corner");
    return SERINV_OK;
}

/* The result on the pattern and the diagonal. Elsewhere it is taken to be as expected. */
static serinv_status fetch_entries(const struct trial *trial, serinv_matrix *matrix, struct dense x)
{
    const serinv_type type = trial->problem.shape.type;
    const struct pattern *pattern = &trial->pattern;
    void *values = narrowed(type, zeros(x.rows + pattern->count, 1));
    OR_RETURN(serinv_get_general_diagonal(matrix, values));
    for (int i = 0; i < x.rows; i++)
        *at(x, i, i) = get_scalar(type, values, i);
    OR_RETURN(serinv_get_inverse_values(matrix, values));
    for (int e = 0; e < pattern->count; e++)
        *at(x, pattern->elements[e].row, pattern->elements[e].col) = get_scalar(type, values, e);
    return SERINV_OK;
}

/* Every way out gives the same bits, unless a correction is added on the way. */
static serinv_status check_result(const struct general *general, serinv_matrix *matrix,
                                  struct dense expected, int sign)
{
    const struct trial *trial = general->trial;
    const struct shape *shape = &trial->problem.shape;
    const int size = trial->problem.size, count = trial->pattern.count;
    struct dense x = part(expected, 0, 0, size, size);
    if (shape->sparse) {
        OR_RETURN(fetch_entries(trial, matrix, x));
        expect_near(general, x, expected, 0, "the entries");
    }
    if (shape->graph || (is_definite(trial) && trial->recipe.goal < SERINV_GOAL_BLOCKS))
        return SERINV_OK;
    OR_RETURN(fetch_blocks(shape, matrix, &x));
    expect_near(general, x, on_pattern(shape, expected), 0, "the blocks");
    expect(!sign || largest_entry(plus(x, -sign, adjoint(x))) == 0, "the symmetry is not exact");
    int64_t raised = 0;
    if (!is_definite(trial))
        OR_RETURN(serinv_get_raised_pivots(trial->matrix, &raised));
    if (raised > 0)
        return SERINV_OK;

    void *values = narrowed(shape->type, zeros(size + count, 1));
    OR_RETURN(serinv_get_general_diagonal(matrix, values));
    for (int i = 0; i < size; i++)
        expect(get_scalar(shape->type, values, i) == *at(x, i, i), "diagonal entry %d differs", i);
    if (shape->sparse)
        OR_RETURN(serinv_get_inverse_values(matrix, values));
    for (const struct element *e = trial->pattern.elements; e < trial->pattern.elements + count;
         e++)
        expect(get_scalar(shape->type, values, e - trial->pattern.elements) ==
                   *at(x, e->row, e->col),
               "entry (%d, %d) differs", e->row, e->col);

    const int first = (shape->n - 1) / 2, start = block_start(shape, first),
              rows = block_size(shape, first) + (shape->n > 1 ? block_size(shape, first + 1) : 0);
    void *square = narrowed(shape->type, zeros(rows, rows));
    OR_RETURN(serinv_get_inverse_block(matrix, start, start, rows, rows, square, rows));
    expect(largest_entry(plus(widened(shape->type, square, rows, rows), -1,
                              part(x, start, start, rows, rows))) == 0,
           "a rectangle differs");
    return SERINV_OK;
}

/* With E = [-A_kP A_PP^-1, I] for the blocks P before k, it is E B E^H - B_kk. */
static serinv_status check_interface(const struct general *general, serinv_matrix *matrix,
                                     struct dense b, uint64_t *seed)
{
    const struct shape *shape = &general->trial->problem.shape;
    const int k = random_int(seed, 0, shape->n - 1), top = block_start(shape, 0),
              start = block_start(shape, k), before = start - top, rows = block_size(shape, k);
    const struct dense l = times(
                           part(general->a, start, top, rows, before),
                           inverse_of(part(general->a, top, top, before, before), NULL, NULL)),
                       w = plus(part(b, start, top, rows, before), -1,
                                times(l, part(b, top, top, before, before))),
                       negated = plus(times(l, part(b, top, start, before, rows)), 1,
                                      times(w, adjoint(l)));
    void *term = narrowed(shape->type, identity(rows));
    OR_RETURN(serinv_get_interface_term(matrix, k, term, rows));
    expect_near(general, widened(shape->type, term, rows, rows),
                plus(zeros(rows, rows), -1, negated), largest_entry(b), "an interface term");
    return SERINV_OK;
}

static int sign_of(serinv_symmetry symmetry)
{
    return symmetry == SERINV_SKEW_HERMITIAN ? -1 : symmetry == SERINV_HERMITIAN;
}

static struct dense quadratic_of(const struct general *general, struct dense b)
{
    return times(times(general->inverse, b), adjoint(general->inverse));
}

static serinv_status check_quadratic(const struct general *general, serinv_matrix *matrix,
                                     serinv_symmetry symmetry, uint64_t *seed)
{
    const struct trial *trial = general->trial;
    const struct dense b =
        random_like(seed, trial->problem.shape.type, general->a, sign_of(symmetry));
    OR_RETURN(fill(trial, matrix, b, seed));
    OR_RETURN(serinv_submit_quadratic(trial->matrix, matrix, symmetry));
    OR_RETURN(check_result(general, matrix, quadratic_of(general, b), sign_of(symmetry)));
    return plan_int(trial->plan, SERINV_PLAN_PARTITIONS) > 1 || trial->problem.shape.graph ||
                   trial->recipe.values != TAME_VALUES
               ? SERINV_OK
               : check_interface(general, matrix, b, seed);
}

static serinv_status check_all(const struct general *general, serinv_matrix *b, uint64_t *seed)
{
    const struct trial *trial = general->trial;
    const bool solves_first = random_int(seed, 0, 1);
    OR_RETURN(fill(trial, trial->matrix, general->a, seed));
    OR_RETURN(serinv_submit_factor(trial->matrix));
    if (solves_first && !is_definite(trial))
        OR_RETURN(check_factor(general, seed));
    if (random_int(seed, 0, 1) && !is_definite(trial))
        OR_RETURN(serinv_submit_invert(trial->matrix));
    /* One triangle cannot give an unsymmetric B. */
    const bool is_folded = trial->problem.shape.sparse
                               ? trial->pattern.storage.triangles != BOTH_TRIANGLES
                               : is_definite(trial);
    const int first = random_int(seed, SERINV_UNSYMMETRIC, SERINV_SKEW_HERMITIAN);
    for (int i = 0; i < 2; i++)
        OR_RETURN(
            check_quadratic(general, b, is_folded ? 1 + (first + i) % 2 : (first + i) % 3, seed));
    if (is_definite(trial))
        return SERINV_OK;
    OR_RETURN(check_result(general, trial->matrix, general->inverse, 0));
    return solves_first ? SERINV_OK : check_factor(general, seed);
}

serinv_status run_general(struct general *general)
{
    struct trial *trial = general->trial;
    uint64_t seed = trial->recipe.seed;
    serinv_matrix *b = NULL;
    serinv_status status = plan_trial_with(trial, general->options);
    if (!status && !(status = serinv_matrix_create(trial->plan, &trial->matrix)))
        status = serinv_matrix_create(trial->plan, &b);
    for (int fills = seed % 8 == 5 ? 2 : 1; !status && fills > 0; fills--)
        status = check_all(general, b, &seed);
    if (!status && !is_definite(trial))
        status = serinv_get_raised_pivots(trial->matrix, &general->raised);
    serinv_matrix_destroy(trial->matrix);
    serinv_matrix_destroy(b);
    serinv_plan_destroy(trial->plan);
    trial->matrix = NULL;
    trial->plan = NULL;
    return status;
}

serinv_status run_general_lapack_like(struct general *general)
{
    const struct shape *s = &general->trial->problem.shape;
    const int size = general->a.rows;
    uint64_t seed = general->trial->recipe.seed;
    const serinv_layout layout = random_int(&seed, SERINV_ROW_MAJOR, SERINV_COL_MAJOR);
    const serinv_blocks a = to_blocks(s, general->a, layout, random_int(&seed, 0, 1));
    double logdet;
    double complex phase;
    OR_RETURN(serinv_gebtaf(s->type, s->n, s->b, s->a, &a, &logdet, &phase));
    expect_determinant(general, logdet, phase);
    expect_near(general, block_in(s, from_blocks(s, &a), 0, 0),
                inverse_of(block_in(s, general->a, 0, 0), NULL, NULL), 0, "the first factor");

    for (int is_adjoint = 0; is_adjoint <= 1; is_adjoint++) {
        const struct dense rhs = random_dense(&seed, s->type, size, 1);
        void *x = narrowed(s->type, rhs);
        OR_RETURN(serinv_gebtas(s->type, s->n, s->b, s->a, &a, is_adjoint, 1, x,
                                layout == SERINV_ROW_MAJOR ? 1 : size));
        expect_near(general, widened(s->type, x, size, 1),
                    times(is_adjoint ? adjoint(general->inverse) : general->inverse, rhs), 0,
                    "a solve");
    }

    const serinv_symmetry symmetries[] = {SERINV_SKEW_HERMITIAN, SERINV_UNSYMMETRIC,
                                          SERINV_HERMITIAN};
    const int count = random_int(&seed, 0, COUNT(symmetries));
    struct dense b[COUNT(symmetries)];
    serinv_blocks x[COUNT(symmetries)];
    for (int i = 0; i < count; i++) {
        b[i] = random_like(&seed, s->type, general->a, sign_of(symmetries[i]));
        x[i] = to_blocks(s, b[i], SERINV_ROW_MAJOR + i % 2, i == 1);
    }
    OR_RETURN(serinv_gebtasi(s->type, s->n, s->b, s->a, &a, count, x, symmetries));
    expect_near(general, from_blocks(s, &a), on_pattern(s, general->inverse), 0, "the inverse");
    for (int i = 0; i < count; i++)
        expect_near(general, from_blocks(s, &x[i]), on_pattern(s, quadratic_of(general, b[i])), 0,
                    "a quadratic solve");
    return SERINV_OK;
}

static void try_values(struct recipe recipe, enum values values)
{
    static const serinv_symmetry symmetries[] = {SERINV_UNSYMMETRIC, SERINV_HERMITIAN,
                                                 SERINV_SYMMETRIC};
    uint64_t seed = ~recipe.seed;
    recipe.values = values;
    /* With a task for each operation, repairs are slow. */
    if (values == WILD_VALUES && recipe.seed % 5)
        recipe.tile = 0;
    if (values != DEFINITE_VALUES)
        recipe.symmetry = symmetries[random_int(&seed, 0, 2)];
    if (values == DEFINITE_VALUES || recipe.shape.graph) {
        recipe.goal = recipe.goal < SERINV_GOAL_PATTERN ? SERINV_GOAL_PATTERN : recipe.goal;
        recipe.is_lean = true;
    }
    struct general general = draw_general(recipe);
    expect_ok(run_general(&general));
    end_general(&general);
}

static void try_general(struct recipe recipe)
{
    if (recipe.seed % 3 == 0) {
        recipe.shape.unequal = true;
        recipe.shape.missing = 0;
    }
    try_values(recipe, TAME_VALUES);
}

void try_general_chains(uint64_t seed)
{
    try_general(random_recipe(seed, (struct range){1, 9}, (struct range){1, seed % 2 ? 6 : 20}));
}

void try_general_partitions(uint64_t seed)
{
    struct recipe recipe = random_recipe(seed, (struct range){8, 36}, (struct range){1, 6});
    recipe.tile = seed % 8 == 7 ? recipe.tile : 0;
    recipe.partitions = random_int(&seed, 2, 12);
    try_general(recipe);
}

/* Several bundles to a partition. */
void try_long_general_chains(uint64_t seed)
{
    struct recipe recipe = random_recipe(seed, (struct range){100, 250}, (struct range){1, 3});
    recipe.tile = 0;
    try_general(recipe);
}

/* For so many workers, each operation on these is a task. */
void try_large_general_blocks(uint64_t seed)
{
    struct recipe recipe = random_recipe(seed, (struct range){2, 7}, (struct range){64, 70});
    recipe.shape.type = seed % 2 ? SERINV_COMPLEX_DOUBLE : SERINV_COMPLEX_FLOAT;
    if (seed % 4 == 0) {
        recipe = random_recipe(seed, (struct range){2, 5}, (struct range){100, 110});
        recipe.shape.type = seed % 8 ? SERINV_DOUBLE : SERINV_FLOAT;
    }
    recipe.workers = 16;
    recipe.tile = seed % 3 ? 0 : recipe.tile;
    try_general(recipe);
}

void try_general_graphs(uint64_t seed)
{
    try_values(random_graph_recipe(seed, (struct range){1, seed % 3 ? 40 : 120}), TAME_VALUES);
}

/* Large enough for several bundles, and for fronts that are in none. */
void try_large_general_graphs(uint64_t seed)
{
    struct recipe recipe = random_graph_recipe(seed, (struct range){300, 400});
    recipe.tile = seed % 5 ? 0 : 48;
    recipe.workers = seed % 2 ? 0 : 64;
    try_values(recipe, seed % 3 ? WILD_VALUES : TAME_VALUES);
}

void try_indefinite_graphs(uint64_t seed)
{
    try_values(random_graph_recipe(seed, (struct range){1, seed % 3 ? 40 : 120}), WILD_VALUES);
}

void try_indefinite_chains(uint64_t seed)
{
    try_values(random_recipe(seed, (struct range){1, 12}, (struct range){1, 10}), WILD_VALUES);
}

void try_definite_quadratic_solves(uint64_t seed)
{
    try_values(seed % 2 ? random_graph_recipe(seed, (struct range){1, seed % 64 == 1 ? 400 : 80})
                        : random_recipe(seed, (struct range){1, 12}, (struct range){1, 12}),
               DEFINITE_VALUES);
}

/* A zero row stays zero in every order. */
void try_singular_general_block(uint64_t seed)
{
    struct general general =
        draw_general(random_recipe(seed, (struct range){1, 12}, (struct range){1, 12}));
    const struct shape *shape = &general.trial->problem.shape;
    const int row = random_int(&seed, 0, general.a.rows - 1);
    for (int j = 0; j < general.a.cols; j++)
        *at(general.a, row, j) = 0;
    expect_status(run_general(&general), SERINV_ERROR_SINGULAR);
    expect(block_of(shape, serinv_error_row()) == block_of(shape, row), "for row %d: %s", row,
           serinv_error_message());
    end_general(&general);
}
