/* These families are repaired. The LAPACK-like calls are right on them or say that they are not. */
#include "unstable.h"

#include <math.h>
#include <string.h>

#include "sweeps.h"

/* ---- The families ---- */

struct dense lattice(int width, int length, double complex z, bool has_lead)
{
    const struct dense a = zeros(width * length, width * length);
    for (int i = 0; i < a.rows; i++) {
        *at(a, i, i) = z + (has_lead && i >= a.rows - width ? I : 0);
        if (i % width > 0)
            *at(a, i, i - 1) = *at(a, i - 1, i) = 1;
        if (i >= width)
            *at(a, i, i - width) = *at(a, i - width, i) = 1;
    }
    return a;
}

struct dense cyclic_band(int size, double on)
{
    const struct dense a = zeros(size, size);
    for (int i = 0; i < size; i++) {
        *at(a, i, i) = on;
        *at(a, i, (i + 1) % size) = 1;
    }
    return a;
}

/* From 10^-most to 10^-least. */
static double random_power(uint64_t *seed, int least, int most)
{
    return pow(10, -random_int(seed, 10 * least, 10 * most) / 10.0);
}

static serinv_type complex_type(uint64_t seed)
{
    return seed % 4 ? SERINV_COMPLEX_DOUBLE : SERINV_COMPLEX_FLOAT;
}

/* Some blocks are so large that each operation is a task. */
static struct unstable draw_lattice(uint64_t *seed)
{
    const bool is_large = *seed % 16 == 3;
    const struct shape shape = {complex_type(*seed), is_large ? 4 : random_int(seed, 4, 16),
                                .b = is_large ? 65 : random_int(seed, 1, 8)};
    const double broadening = random_power(seed, 1, 12);
    return (struct unstable){shape,
                             lattice(shape.b, shape.n, broadening * I, random_int(seed, 0, 1)),
                             .is_mild = broadening > 1e-2};
}

/* A Kitaev chain between normal contacts. Cut anywhere, it has a level at zero. */
static struct unstable draw_superconductor(uint64_t *seed)
{
    const struct shape shape = {complex_type(*seed), random_int(seed, 8, 50), .b = 2};
    const double energy = random_power(seed, 1, 14), potential = random_int(seed, 0, 15) / 10.0,
                 gap = random_int(seed, 2, 10) / 10.0;
    const struct dense a = zeros(2 * shape.n, 2 * shape.n);
    for (int i = 0; i < a.rows; i++) {
        const int site = i / 2, sign = i % 2 ? -1 : 1, partner = i + 2 + sign;
        *at(a, i, i) = energy + sign * potential + (site == 0 || site == shape.n - 1 ? I : 0);
        if (site < shape.n - 1)
            *at(a, i, i + 2) = *at(a, i + 2, i) = sign;
        if (site >= 2 && site < shape.n - 3)
            *at(a, i, partner) = *at(a, partner, i) = -sign * gap;
    }
    return (struct unstable){shape, a, .is_mild = energy > 1e-2};
}

static struct unstable draw_small_diagonal(uint64_t *seed)
{
    const struct shape shape = {*seed % 4, 2 * random_int(seed, 2, 8), random_int(seed, 1, 4),
                                .a = random_int(seed, 0, 2)};
    const int size = shape.n * shape.b + shape.a, step = random_int(seed, 1, 3);
    const double factor = random_int(seed, 0, 9) ? random_power(seed, 0, 14) : 0;
    const struct dense a = on_pattern(&shape, random_dense(seed, shape.type, size, size));
    for (int k = 0; k < shape.n; k += step)
        put_block(&shape, a, k, k,
                  plus(zeros(shape.b, shape.b), factor, block_in(&shape, a, k, k)));
    return (struct unstable){shape, a, .is_mild = factor > 0.1};
}

/* The arrow closes the ring, and grows geometrically unless the diagonal dominates. */
static struct unstable draw_cyclic_band(uint64_t *seed)
{
    const struct shape shape = {*seed % 4, random_int(seed, 10, 70), 1, .a = 1};
    const double on = random_int(seed, 4, 14) / 10.0;
    const struct dense a = cyclic_band(shape.n + 1, on == 1 ? -0.3 : -on);
    return (struct unstable){shape, random_int(seed, 0, 1) ? a : adjoint(a), on > 1, true};
}

/* ---- What is asked of them ---- */

struct reference {
    const struct unstable *x;
    struct dense inverse, y, b;
    double logdet, condition;
};

static double error_of(struct dense x, struct dense exact)
{
    return largest_entry(plus(x, -1, exact)) / largest_entry(exact);
}

/* `digits` and `has_warned` are what the calls that made the result have said. */
static void expect_honest(const struct reference *r, double error, int digits, bool has_warned,
                          const char *what)
{
    const double least = r->condition * type_epsilon(r->x->shape.type);
    expect(digits >= 0 && error <= 30 * pow(10, -digits) + 100 * r->condition * DBL_EPSILON,
           "%s is off by %g, but claims %d digits", what, error, digits);
    expect(has_warned || (digits >= 3 && error <= 30 * sqrt(least)),
           "%s is off by %g, with %d digits and no warning", what, error, digits);
    expect(error < 0.03 || least > 1e-5, "%s is off by %g, and was not refused", what, error);
}

/* What is repaired is within 100 times the error that the condition allows LAPACK. */
static void expect_repaired(const struct reference *r, double error, const char *what)
{
    expect_honest(r, error, serinv_digits(), serinv_warning_message(), what);
    expect(error <= 100 * r->condition * type_epsilon(r->x->shape.type),
           "%s is off by %g, for a condition of %g", what, error, r->condition);
}

static void expect_right(const struct reference *r, struct dense x, struct dense exact,
                         const char *what)
{
    expect_repaired(r, error_of(x, exact), what);
}

/* False after a refusal, which must be due and name a block. */
static bool is_given(const struct reference *r, serinv_status status, bool is_owed,
                     const char *what)
{
    if (status == SERINV_OK)
        return true;
    const char *message = serinv_error_message();
    expect((status == SERINV_ERROR_INACCURATE || status == SERINV_ERROR_SINGULAR ||
            strstr(message, "unstable") || strstr(message, "overflows")) &&
               strstr(message, "block") && serinv_error_row() >= 0,
           "%s fails with %d: %s", what, status, message);
    expect(type_is_single(r->x->shape.type) || !(is_owed || r->x->is_mild), "%s is refused: %s",
           what, message);
    return false;
}

static struct dense quadratic_of(const struct reference *r)
{
    return on_pattern(&r->x->shape, times(times(r->inverse, r->b), adjoint(r->inverse)));
}

static struct dense solution_of(const struct reference *r, bool is_adjoint)
{
    return times(is_adjoint ? adjoint(r->inverse) : r->inverse, r->y);
}

enum question { DETERMINANT, SOLVE, ADJOINT_SOLVE, INVERSE, QUADRATIC, QUESTIONS };

static void ask_quadratic(const struct reference *r, serinv_plan *plan, serinv_matrix *a)
{
    const struct shape *shape = &r->x->shape;
    const serinv_blocks blocks = to_blocks(shape, r->b, SERINV_COL_MAJOR, false);
    serinv_matrix *b;
    struct dense x;
    expect_ok(serinv_matrix_create(plan, &b));
    expect_ok(serinv_fill_general_blocks(b, &blocks));
    expect_ok(serinv_submit_quadratic(a, b, SERINV_UNSYMMETRIC));
    expect_ok(fetch_blocks(shape, b, &x));
    expect_right(r, x, quadratic_of(r), "X");
    serinv_matrix_destroy(b);
}

static void ask(const struct reference *r, enum question question, serinv_plan *plan,
                serinv_matrix *a)
{
    const struct shape *shape = &r->x->shape;
    const bool is_adjoint = question == ADJOINT_SOLVE;
    void *y = narrowed(shape->type, r->y);
    struct dense x;
    double logdet;
    if (question == QUADRATIC) {
        ask_quadratic(r, plan, a);
    } else if (question == INVERSE) {
        expect_ok(serinv_submit_invert(a));
        expect_ok(fetch_blocks(shape, a, &x));
        expect_right(r, x, on_pattern(shape, r->inverse), "G");
    } else if (question == DETERMINANT) {
        expect_ok(serinv_get_logdet(a, &logdet));
        expect_repaired(r, fabs(logdet - r->logdet) / sqrt(r->y.rows), "log det");
    } else {
        expect_ok(
            (is_adjoint ? serinv_submit_adjoint_solve : serinv_submit_solve)(a, 1, y, r->y.rows));
        expect_ok(serinv_wait(a));
        expect_right(r, widened(shape->type, y, r->y.rows, 1), solution_of(r, is_adjoint),
                     "a solve");
    }
}

/* Each question has a factorization of its own, which is or is not waited for first. */
static void try_tasks(const struct reference *r, uint64_t *seed)
{
    struct recipe recipe = {.shape = r->x->shape,
                            .workers = r->x->shape.b > 64 ? 16 : 0,
                            .kernels = *seed % 3 ? SERINV_KERNELS_AUTO : SERINV_KERNELS_BLAS};
    recipe.partitions = random_int(seed, 1, 4);
    for (enum question question = 0; question < QUESTIONS; question++) {
        serinv_plan *plan;
        serinv_matrix *a = factor_blocks(recipe, r->x->a, &plan);
        if (random_int(seed, 0, 1))
            expect_ok(serinv_wait(a));
        ask(r, question, plan, a);
        serinv_matrix_destroy(a);
        serinv_plan_destroy(plan);
    }
    serinv_plan *plan;
    recipe.is_lean = true; /* the factor streams */
    serinv_matrix *a = factor_blocks(recipe, r->x->a, &plan);
    ask(r, DETERMINANT, plan, a);
    serinv_matrix_destroy(a);
    serinv_plan_destroy(plan);
}

/* The later calls do not have A, so what the factorization has said counts too. */
static void try_lapack_like(const struct reference *r, bool is_adjoint)
{
    const struct shape *s = &r->x->shape;
    const serinv_blocks a = to_blocks(s, r->x->a, SERINV_COL_MAJOR, false),
                        b = to_blocks(s, r->b, SERINV_ROW_MAJOR, true);
    if (!is_given(r, serinv_gebtaf(s->type, s->n, s->b, s->a, &a, NULL, NULL), r->x->is_cyclic,
                  "gebtaf")) {
        expect(largest_entry(plus(from_blocks(s, &a), -1, r->x->a)) == 0, "A is lost");
        return;
    }
    const int digits = serinv_digits();
    const bool has_warned = serinv_warning_message();
    const struct dense factors = from_blocks(s, &a);
    void *y = narrowed(s->type, r->y);
    const serinv_status status =
        serinv_gebtas(s->type, s->n, s->b, s->a, &a, is_adjoint, 1, y, r->y.rows);
    const struct dense x = widened(s->type, y, r->y.rows, 1);
    if (is_given(r, status, false, "gebtas"))
        expect_honest(r, error_of(x, solution_of(r, is_adjoint)),
                      (int)fmin(digits, serinv_digits()), has_warned || serinv_warning_message(),
                      "gebtas");
    else
        expect(error_of(x, r->y) == 0, "the right-hand side is lost");

    for (int count = 0; count <= 1; count++) {
        const serinv_blocks g = to_blocks(s, factors, SERINV_ROW_MAJOR, false);
        if (is_given(r, serinv_gebtasi(s->type, s->n, s->b, s->a, &g, count, &b, NULL),
                     r->x->is_cyclic && count == 0, "gebtasi"))
            expect_honest(r,
                          count ? error_of(from_blocks(s, &b), quadratic_of(r))
                                : error_of(from_blocks(s, &g), on_pattern(s, r->inverse)),
                          (int)fmin(digits, serinv_digits()),
                          has_warned || serinv_warning_message(),
                          count ? "gebtasi's X" : "gebtasi's G");
    }
}

/* Random, or on one end alone, as a contact's is. */
static struct dense draw_source(const struct shape *shape, int size, uint64_t *seed)
{
    const struct dense b = on_pattern(shape, random_dense(seed, shape->type, size, size));
    const int kind = random_int(seed, 0, 2), end = kind == 1 ? 0 : shape->n - 1;
    const struct dense contact = zeros(size, size);
    put_block(shape, contact, end, end, identity(shape->b));
    return rounded(shape->type, kind == 0 ? b : contact);
}

static void try_family(struct unstable draw(uint64_t *seed), uint64_t seed)
{
    name_case("seed %lld", (long long)seed);
    struct unstable x;
    struct reference r = {.x = &x};
    do { /* a few members are singular themselves */
        x = draw(&seed);
        x.a = rounded(x.shape.type, x.a);
        r.condition = try_stable_inverse(x.a, &r.inverse, &r.logdet) ? condition_of(x.a, r.inverse)
                                                                     : INFINITY;
    } while (!(r.condition < 1e6));
    r.y = rounded(
        x.shape.type,
        random_dense(&seed, random_int(&seed, 0, 1) ? x.shape.type : SERINV_DOUBLE, x.a.rows, 1));
    r.b = draw_source(&x.shape, x.a.rows, &seed);
    try_tasks(&r, &seed);
    try_lapack_like(&r, random_int(&seed, 0, 1));
    free_dense();
}

void try_general_lattice_at_the_band_centre(uint64_t seed)
{
    try_family(draw_lattice, seed);
}

void try_general_superconducting_wire(uint64_t seed)
{
    try_family(draw_superconductor, seed);
}

void try_general_small_diagonal(uint64_t seed)
{
    try_family(draw_small_diagonal, seed);
}

void try_general_cyclic_band(uint64_t seed)
{
    try_family(draw_cyclic_band, seed);
}

/* A lattice's inverse from its standing waves. The condition is that without the levels at zero. */
static void solve_by_waves(struct reference *r, double broadening)
{
    const int width = r->x->shape.b, length = r->x->shape.n, size = width * length;
    const struct dense waves = zeros(size, size), divided = zeros(size, size);
    for (int j = 0; j < size; j++) {
        const int p = j % width + 1, q = j / width + 1;
        const double across = M_PI * p / (width + 1), along = M_PI * q / (length + 1);
        const bool is_zero = p * (length + 1) + q * (width + 1) == (width + 1) * (length + 1);
        const double complex level =
            (is_zero ? 0 : 2 * cos(across) + 2 * cos(along)) + broadening * I;
        for (int i = 0; i < size; i++) {
            const int x = i % width + 1, y = i / width + 1;
            *at(waves, i, j) =
                2 * sin(across * x) * sin(along * y) / sqrt((width + 1) * (length + 1));
            *at(divided, i, j) = *at(waves, i, j) / level;
        }
        r->logdet += log(cabs(level));
        r->condition = fmax(r->condition, is_zero ? 1 : 4 / cabs(level));
    }
    r->inverse = times(divided, adjoint(waves));
}

/*
 * An odd number of sites leaves a level at zero, so the condition is 4 over the broadening. Dense
 * LU often loses nothing to that, and a repair must not. Turning rows by powers of i takes away A's
 * symmetry.
 */
void try_general_level_at_zero(uint64_t seed)
{
    name_case("seed %lld", (long long)seed);
    const struct shape shape = {SERINV_COMPLEX_DOUBLE, 2 * random_int(&seed, 1, 5) + 1,
                                .b = 2 * random_int(&seed, 1, 3) + 1};
    const double broadening = random_power(&seed, 5, 10);
    struct unstable x = {shape, .a = lattice(shape.b, shape.n, broadening * I, false)};
    struct reference r = {.x = &x};
    solve_by_waves(&r, broadening);
    const struct dense turns = zeros(x.a.rows, x.a.rows);
    for (int i = 0; i < x.a.rows; i++)
        *at(turns, i, i) = (double complex[]){1, I, -1, -I}[random_int(&seed, 0, 3)];
    x.a = times(turns, x.a);
    r.inverse = times(r.inverse, adjoint(turns));
    r.y = random_dense(&seed, shape.type, x.a.rows, 1);
    r.b = on_pattern(&shape, identity(x.a.rows));
    try_tasks(&r, &seed);
    free_dense();
}

/* Small integers, whose rows sum to zero under weights that may grow, or two rows with one entry.
 */
void try_exactly_singular_general_matrix(uint64_t seed)
{
    name_case("seed %lld", (long long)seed);
    const struct shape shape = {seed % 4, random_int(&seed, 2, 20), random_int(&seed, 1, 10),
                                .a = random_int(&seed, 0, 2)};
    const int size = shape.n * shape.b + shape.a, growth = random_int(&seed, 0, 1) * (shape.n < 12),
              row = random_int(&seed, 0, 3) ? -2 : random_int(&seed, 0, size - 2);
    const struct dense a = on_pattern(&shape, random_dense(&seed, shape.type, size, size));
    for (int i = 0; i < size; i++) {
        double complex sum = 0;
        for (int j = 0; j < size; j++) {
            double complex *entry = at(a, i, j);
            *entry = round(9 * creal(*entry)) + round(9 * cimag(*entry)) * I;
            if (i == row || i == row + 1)
                *entry = j == row ? 3 + 4 * (i - row) : 0;
            sum += *entry * ldexp(1, growth * (block_of(&shape, j) - block_of(&shape, i)));
        }
        if (row < 0)
            *at(a, i, i) -= sum;
    }
    struct recipe recipe = {.shape = shape, .partitions = random_int(&seed, 1, 2)};
    const struct dense given = random_int(&seed, 0, 1) ? a : adjoint(a);
    serinv_status statuses[2];
    for (int streams = 0; streams <= 1; streams++) {
        serinv_plan *plan;
        recipe.is_lean = streams;
        serinv_matrix *matrix = factor_blocks(recipe, given, &plan);
        statuses[streams] = serinv_wait(matrix);
        serinv_matrix_destroy(matrix);
        serinv_plan_destroy(plan);
    }
    expect((statuses[0] == SERINV_ERROR_SINGULAR || statuses[0] == SERINV_ERROR_INACCURATE) &&
               statuses[1] == statuses[0],
           "the status is %d, and %d if the factor streams", statuses[0], statuses[1]);
    free_dense();
}
