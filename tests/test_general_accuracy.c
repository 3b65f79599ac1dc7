/* On hard general matrices, the errors stay within ten times the plain recurrence's. */
#include <math.h>

#include "device.h"

struct pair {
    struct dense g, x; /* A^-1 and A^-1 B A^-H */
};

/* A step of Newton's iteration, with the residual in extended precision. */
static struct dense refined_inverse(struct dense a)
{
    const struct dense g = inverse_of(a, NULL, NULL), residual = zeros(a.rows, a.cols);
    long double complex *column = dense_array(a.rows, sizeof *column);
    for (int j = 0; j < a.cols; j++) {
        for (int i = 0; i < a.rows; i++)
            column[i] = i == j;
        for (int k = 0; k < a.cols; k++)
            for (int i = 0; i < a.rows; i++)
                if (*at(a, i, k) != 0)
                    column[i] -= (long double complex) * at(a, i, k) * *at(g, k, j);
        for (int i = 0; i < a.rows; i++)
            *at(residual, i, j) = (double complex)column[i];
    }
    return plus(g, 1, times(g, residual));
}

static struct dense less(struct dense x, struct dense y, struct dense z)
{
    return plus(x, -1, times(y, z));
}

/* From block k on, whose Schur complements are S and C. The inverses are LAPACK's. */
static void recur(const struct shape *shape, struct dense a, struct dense b, int k, struct dense s,
                  struct dense c, struct pair out)
{
    const struct dense g = inverse_of(s, NULL, NULL), x = times(times(g, c), adjoint(g));
    put_block(shape, out.g, k, k, g);
    put_block(shape, out.x, k, k, x);
    if (k == shape->n - 1)
        return;
    const struct dense none = zeros(g.rows, g.cols), up = block_in(shape, a, k, k + 1),
                       l = times(block_in(shape, a, k + 1, k), g), t = times(g, up),
                       b_up = block_in(shape, b, k, k + 1),
                       w = less(block_in(shape, b, k + 1, k), l, c), v = less(b_up, c, adjoint(l));
    recur(shape, a, b, k + 1, less(block_in(shape, a, k + 1, k + 1), l, up),
          less(less(block_in(shape, b, k + 1, k + 1), l, b_up), w, adjoint(l)), out);
    const struct dense next_g = block_in(shape, out.g, k + 1, k + 1),
                       next_x = block_in(shape, out.x, k + 1, k + 1), g_lo = less(none, next_g, l),
                       p = times(times(g, v), adjoint(next_g)),
                       x_lo = less(times(times(next_g, w), adjoint(g)), next_x, adjoint(t));
    put_block(shape, out.g, k + 1, k, g_lo);
    put_block(shape, out.g, k, k + 1, less(none, t, next_g));
    put_block(shape, out.g, k, k, less(g, t, g_lo));
    put_block(shape, out.x, k + 1, k, x_lo);
    put_block(shape, out.x, k, k + 1, less(p, t, next_x));
    put_block(shape, out.x, k, k, less(less(x, p, adjoint(t)), t, x_lo));
}

static struct dense reversed(struct dense x)
{
    const struct dense y = zeros(x.rows, x.cols);
    for (int i = 0, count = x.rows * x.cols; i < count; i++)
        y.values[i] = x.values[count - 1 - i];
    return y;
}

static struct pair plain_recurrence(const struct shape *shape, struct dense a, struct dense b)
{
    const struct pair out = {zeros(a.rows, a.cols), zeros(a.rows, a.cols)};
    recur(shape, a, b, 0, block_in(shape, a, 0, 0), block_in(shape, b, 0, 0), out);
    return out;
}

static void expect_as_accurate(struct dense ours, struct dense downwards, struct dense upwards,
                               int partitions, struct dense exact, const char *what)
{
    const double error = largest_entry(plus(ours, -1, exact)),
                 plain = fmax(largest_entry(plus(downwards, -1, exact)),
                              partitions > 1 ? largest_entry(plus(upwards, -1, exact)) : 0);
    expect(error <= 10 * plain, "%s in %d partitions is off by %g, but the plain one by %g", what,
           partitions, error, plain);
}

/* The twisted order eliminates from both ends, so it is held to the worse of them. */
static void compare(const struct shape *shape, struct dense a, struct dense b,
                    serinv_symmetry symmetry)
{
    const struct dense inverse = refined_inverse(a), g = on_pattern(shape, inverse),
                       x = on_pattern(shape, times(times(inverse, b), adjoint(inverse)));
    const struct pair down = plain_recurrence(shape, a, b),
                      up = plain_recurrence(shape, reversed(a), reversed(b));
    for (int partitions = 1; partitions <= 2; partitions++) {
        serinv_plan *plan;
        serinv_matrix *of_a = factor_blocks(
                          (struct recipe){.shape = *shape, .partitions = partitions}, a, &plan),
                      *of_b = solve_device(shape, plan, of_a, b, symmetry);
        struct pair ours;
        expect_ok(fetch_blocks(shape, of_a, &ours.g));
        expect_ok(fetch_blocks(shape, of_b, &ours.x));
        expect_as_accurate(ours.g, down.g, reversed(up.g), partitions, g, "G");
        expect_as_accurate(ours.x, down.x, reversed(up.x), partitions, x, "X");
        serinv_matrix_destroy(of_a);
        serinv_matrix_destroy(of_b);
        serinv_plan_destroy(plan);
    }
    free_dense();
}

/* In every other case, the leading quarter of each diagonal block is zero. */
static void try_random_entries(uint64_t seed)
{
    name_case("seed %d", (int)seed);
    const bool is_hollow = seed % 2, is_large = seed % 16 == 15;
    const struct shape shape = {SERINV_COMPLEX_DOUBLE, is_large ? 3 : random_int(&seed, 3, 8),
                                .b = is_large ? 110 : random_int(&seed, 6, 24)};
    const int size = shape.n * shape.b;
    const struct dense a = on_pattern(&shape, random_dense(&seed, shape.type, size, size)),
                       b = on_pattern(&shape, random_dense(&seed, shape.type, size, size));
    for (int k = 0; is_hollow && k < shape.n; k++)
        put_block(&shape, a, k, k, zeros(shape.b / 2, shape.b / 2));
    const serinv_symmetry symmetry = random_int(&seed, SERINV_UNSYMMETRIC, SERINV_HERMITIAN);
    compare(&shape, a, plus(b, symmetry, adjoint(b)), symmetry);
}

/* Of a half-infinite strip, whose modes are sine waves. */
static struct dense self_energy(int width, double complex z)
{
    const struct dense sigma = zeros(width, width);
    for (int mode = 1; mode <= width; mode++) {
        const double k = M_PI * mode / (width + 1);
        const double complex e = z + 2 * cos(k), wave = (e - csqrt(e - 2) * csqrt(e + 2)) / 2;
        for (int j = 0; j < width; j++)
            for (int i = 0; i < width; i++)
                *at(sigma, i, j) += wave * 2 / (width + 1) * sin(k * (i + 1)) * sin(k * (j + 1));
    }
    return sigma;
}

/* A disordered strip in a magnetic field, with only its left lead occupied, or both. */
static void try_energy_in_the_band(uint64_t seed)
{
    name_case("seed %d", (int)seed);
    const struct shape shape = {SERINV_COMPLEX_DOUBLE, random_int(&seed, 8, 20),
                                .b = random_int(&seed, 4, 14)};
    const int size = shape.n * shape.b;
    const double complex z = 3 * random_scalar(&seed, SERINV_DOUBLE) + 1e-12 * I;
    const double disorder = random_int(&seed, 0, 3) / 2.0;
    const struct dense a = zeros(size, size), b = zeros(size, size),
                       sigma = self_energy(shape.b, z), lesser = plus(adjoint(sigma), -1, sigma);
    for (int i = 0; i < size; i++) {
        *at(a, i, i) = z - disorder * random_scalar(&seed, SERINV_DOUBLE);
        if (i % shape.b > 0)
            *at(a, i, i - 1) = *at(a, i - 1, i) = 1;
        if (i >= shape.b) {
            *at(a, i, i - shape.b) = cexp(0.1 * I * (i % shape.b));
            *at(a, i - shape.b, i) = conj(*at(a, i, i - shape.b));
        }
    }
    for (int k = 0; k < shape.n; k += shape.n - 1) {
        put_block(&shape, a, k, k, plus(block_in(&shape, a, k, k), -1, sigma));
        if (k == 0 || random_int(&seed, 0, 1))
            put_block(&shape, b, k, k, lesser);
    }
    compare(&shape, a, b, SERINV_SKEW_HERMITIAN);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        sweep_test(try_random_entries, 360000, 48),
        sweep_test(try_energy_in_the_band, 370000, 48),
    };
    return run_suite(tests, argc, argv);
}
