/* Transport through Wannier90's carbon nanotube, from the folder that SERINV_TEST_DATA names. */
#include <math.h>
#include <stdio.h>

#include "device.h"

enum { ORBITALS = 50, CELLS = 11, B = 2 * ORBITALS, ENERGIES = 3101 };

static const double FERMI_LEVEL = -2.4651, BROADENING = 1e-6;
static const struct shape tube = {SERINV_COMPLEX_DOUBLE, .n = 4, .b = B};

/* A block has two cells, and couplings beyond the second cell are dropped. */
static double complex within[B * (B + 1)], onwards[B * (B + 1)];
static const struct dense h = {B, B, within}, hop = {B, B, onwards};

static FILE *open_data(const char *name)
{
    const char *folder = getenv("SERINV_TEST_DATA");
    if (!folder)
        skip();
    char path[4096];
    snprintf(path, sizeof path, "%s/transport/%s", folder, name);
    FILE *file = fopen(path, "r");
    require(file && fscanf(file, "%*[^\n]") == 0, "cannot read %s", path);
    return file;
}

static double next_number(FILE *file)
{
    char word[32];
    require(fscanf(file, "%31s", word) == 1, "the file is short");
    return strtod(word, NULL);
}

static void read_hamiltonian(void)
{
    FILE *file = open_data("cnt_hr.dat");
    double degeneracies[CELLS];
    assert_true(next_number(file) == ORBITALS);
    assert_true(next_number(file) == CELLS);
    for (int cell = 0; cell < CELLS; cell++)
        degeneracies[cell] = next_number(file);
    for (int line = 0; line < CELLS * ORBITALS * ORBITALS; line++) {
        double x[7];
        for (int i = 0; i < COUNT(x); i++)
            x[i] = next_number(file);
        const int distance = (int)x[2];
        for (int from = 0; from < 2 && abs(distance) <= 2; from++) {
            const int to = from + distance;
            if (to >= 0)
                *at(to < 2 ? h : hop, from * ORBITALS + (int)x[3] - 1,
                    to % 2 * ORBITALS + (int)x[4] - 1) =
                    (x[5] + x[6] * I) / degeneracies[line / (ORBITALS * ORBITALS)];
        }
    }
    fclose(file);
}

static struct dense resolvent_of_a_block(double complex z)
{
    const struct dense x = plus(zeros(B, B), -1, h);
    for (int i = 0; i < B; i++)
        *at(x, i, i) += z;
    return x;
}

/* The self-energies of the left and the right lead. Each step of decimation doubles their length.
 */
static void decimate(double energy, struct dense sigma[2])
{
    struct dense bulk = resolvent_of_a_block(energy + BROADENING * I), up = hop,
                 down = adjoint(hop);
    sigma[0] = sigma[1] = zeros(B, B);
    while (largest_entry(up) + largest_entry(down) > 1e-9) {
        const struct dense g = inverse_of(bulk, NULL, NULL), g_up = times(g, up),
                           g_down = times(g, down), left = times(down, g_up),
                           right = times(up, g_down);
        sigma[0] = plus(sigma[0], 1, left);
        sigma[1] = plus(sigma[1], 1, right);
        bulk = plus(plus(bulk, -1, left), -1, right);
        up = times(up, g_up);
        down = times(down, g_down);
    }
}

struct device {
    struct dense a, lesser[2]; /* i Gamma of each lead */
};

/* The barrier raises the second block. */
static struct device build_device(double energy, double barrier)
{
    struct dense sigma[2];
    decimate(energy, sigma);
    struct device device = {.a = zeros(tube.n * B, tube.n * B)};
    for (int k = 0; k < tube.n; k++) {
        put_block(&tube, device.a, k, k, resolvent_of_a_block(energy - (k == 1) * barrier));
        if (k > 0) {
            put_block(&tube, device.a, k - 1, k, plus(zeros(B, B), -1, hop));
            put_block(&tube, device.a, k, k - 1, plus(zeros(B, B), -1, adjoint(hop)));
        }
    }
    for (int lead = 0; lead < 2; lead++) {
        const int k = lead * (tube.n - 1);
        put_block(&tube, device.a, k, k, plus(block_in(&tube, device.a, k, k), -1, sigma[lead]));
        device.lesser[lead] = plus(adjoint(sigma[lead]), -1, sigma[lead]);
    }
    return device;
}

static double trace_of(struct dense x, struct dense y)
{
    double sum = 0;
    for (int j = 0; j < x.cols; j++)
        for (int i = 0; i < x.rows; i++)
            sum += creal(*at(x, i, j) * *at(y, j, i));
    return sum;
}

/* tr(Gamma_L G Gamma_R G^H) */
static double transmission(const struct device *device, serinv_matrix *a)
{
    const struct dense g = zeros(B, B);
    expect_ok(serinv_get_corner_block(a, SERINV_UPPER_CORNER, g.values, B));
    return -trace_of(times(device->lesser[0], g), times(device->lesser[1], adjoint(g)));
}

static void the_conductance_is_the_published_one(void **state)
{
    (void)state;
    read_hamiltonian();
    FILE *file = open_data("cnt_qc.dat");
    double most = 0;
    for (int line = 0; line < ENERGIES; line++) {
        const double energy = next_number(file), published = next_number(file);
        if (line % (is_quick_run() ? 850 : 100) != 0)
            continue;
        serinv_plan *plan;
        const struct device device = build_device(FERMI_LEVEL + energy, 0);
        serinv_matrix *a =
            factor_blocks((struct recipe){.shape = tube, .partitions = 2}, device.a, &plan);
        const double computed = transmission(&device, a);
        require(fabs(computed - published) < 0.02, "at %g eV it is %g, not %g", energy, computed,
                published);
        most = fmax(most, computed);
        serinv_matrix_destroy(a);
        serinv_plan_destroy(plan);
        free_dense();
    }
    fclose(file);
    assert_true(most > 1.9);
}

/* The left lead is full and the right one empty, so at each energy the current is the transmission.
 */
static void the_current_is_the_same_through_every_interface(void **state)
{
    (void)state;
    read_hamiltonian();
    serinv_plan *plan;
    const struct device device = build_device(FERMI_LEVEL + 1.5, 2);
    const struct dense b_lesser = zeros(tube.n * B, tube.n * B),
                       b_greater = zeros(tube.n * B, tube.n * B), term = zeros(B, B);
    put_block(&tube, b_lesser, 0, 0, device.lesser[0]);
    put_block(&tube, b_greater, tube.n - 1, tube.n - 1, adjoint(device.lesser[1]));
    serinv_matrix *a = factor_blocks((struct recipe){.shape = tube, .partitions = 1}, device.a,
                                     &plan),
                  *lesser = solve_device(&tube, plan, a, b_lesser, SERINV_SKEW_HERMITIAN),
                  *greater = solve_device(&tube, plan, a, b_greater, SERINV_SKEW_HERMITIAN);
    struct dense g_lesser, g_greater;
    expect_ok(fetch_blocks(&tube, lesser, &g_lesser));
    expect_ok(fetch_blocks(&tube, greater, &g_greater));
    const double expected = transmission(&device, a);
    require(expected > 0.1, "the transmission is %g", expected);
    for (int k = 1; k < tube.n; k++) {
        expect_ok(serinv_get_interface_term(lesser, k, term.values, B));
        const double inflow = trace_of(term, block_in(&tube, g_greater, k, k)),
                     bonds = 2 * trace_of(hop, block_in(&tube, g_lesser, k, k - 1));
        require(fabs(inflow - expected) + fabs(bonds - expected) < 1e-9,
                "into block %d flow %.12g and %.12g, not %.12g", k, inflow, bonds, expected);
    }
    serinv_matrix_destroy(a);
    serinv_matrix_destroy(lesser);
    serinv_matrix_destroy(greater);
    serinv_plan_destroy(plan);
    free_dense();
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_conductance_is_the_published_one),
        cmocka_unit_test(the_current_is_the_same_through_every_interface),
    };
    return run_suite(tests, argc, argv);
}
