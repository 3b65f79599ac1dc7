/*
 * The transmission of a ribbon of square lattice with a vacancy, between two leads of the same
 * ribbon: T(E) = tr(Gamma_R G Gamma_L G^H), with G a corner of the inverse of A = E - H - Sigma.
 * A few matrices of one plan take the energies in turn, so that several are always in flight.
 */
#include <complex.h>
#include <math.h>
#include <stdbool.h>

#include "common.h"

enum { WIDTH = 12, LENGTH = 21, ENERGIES = 200, IN_FLIGHT = 4 };

/* Sites are numbered across the ribbon. The vacancy has no row, so its block is smaller. */
enum { VACANCY = LENGTH / 2 * WIDTH + 4, ROWS = LENGTH * WIDTH - 1 };

struct point {
    double energy;
    double complex sigma[WIDTH][WIDTH]; /* of either lead */
    int channels;
    serinv_matrix *matrix;
};

/* Across a lead the modes are sine waves. Along it each one travels or decays. */
static void attach_leads(struct point *point, double energy)
{
    *point = (struct point){energy, .matrix = point->matrix};
    for (int mode = 1; mode <= WIDTH; mode++) {
        const double k = acos(-1) * mode / (WIDTH + 1);
        const double complex e = energy + 2 * cos(k) + 1e-12 * I,
                             wave = (e - csqrt(e - 2) * csqrt(e + 2)) / 2;
        point->channels += fabs(creal(e)) < 2;
        for (int i = 0; i < WIDTH; i++)
            for (int j = 0; j < WIDTH; j++)
                point->sigma[i][j] += wave * 2 / (WIDTH + 1) * sin(k * (i + 1)) * sin(k * (j + 1));
    }
}

/* H is -1 between neighbours. */
static double complex entry_of_a(const struct point *point, int row, int col)
{
    const int p = row + (row >= VACANCY), q = col + (col >= VACANCY);
    const int along = abs(p / WIDTH - q / WIDTH), across = abs(p % WIDTH - q % WIDTH);
    const bool touches_lead = along == 0 && (p / WIDTH == 0 || p / WIDTH == LENGTH - 1);
    return (p == q ? point->energy : along + across == 1) -
           (touches_lead ? point->sigma[p % WIDTH][q % WIDTH] : 0);
}

static int write_block(void *point, int64_t row, int64_t col, int64_t rows, int64_t cols, void *out,
                       int64_t ld)
{
    double complex *block = out;
    for (int j = 0; j < cols; j++)
        for (int i = 0; i < rows; i++)
            block[i + j * ld] = entry_of_a(point, (int)row + i, (int)col + j);
    return 0;
}

/* Sigma is symmetric, so Gamma = -2 Im Sigma. */
static double transmission(const struct point *point)
{
    double complex g[WIDTH][WIDTH], sum = 0;
    check(serinv_get_corner_block(point->matrix, SERINV_LOWER_CORNER, g, WIDTH));
    if (serinv_warning_message())
        fprintf(stderr, "at energy %.3f: %s\n", point->energy, serinv_warning_message());
    for (int j = 0; j < WIDTH; j++)
        for (int i = 0; i < WIDTH; i++) {
            double complex gamma_g = 0, g_gamma = 0;
            for (int k = 0; k < WIDTH; k++) {
                gamma_g += 2 * cimag(point->sigma[i][k]) * g[j][k];
                g_gamma += 2 * g[k][i] * cimag(point->sigma[k][j]);
            }
            sum += gamma_g * conj(g_gamma);
        }
    return creal(sum);
}

static serinv_plan *plan_ribbon(void)
{
    int64_t sizes[LENGTH];
    for (int block = 0; block < LENGTH; block++)
        sizes[block] = WIDTH - (block == VACANCY / WIDTH);
    serinv_options *options;
    serinv_plan *plan;
    check(serinv_options_create(&options));
    check(serinv_options_set_int(options, SERINV_OPTION_GENERAL, 1));
    check(serinv_options_set_blocks(options, LENGTH, sizes));
    check(serinv_plan_dense(SERINV_COMPLEX_DOUBLE, ROWS, SERINV_AUTO, 0, options, &plan));
    serinv_options_destroy(options);
    return plan;
}

int main(void)
{
    static struct point points[IN_FLIGHT];
    serinv_plan *plan = plan_ribbon();
    for (int i = 0; i < IN_FLIGHT; i++)
        check(serinv_matrix_create(plan, &points[i].matrix));

    /* One site scatters one combination of the channels, so it costs at most one of them. */
    double least_loss = INFINITY, most_loss = 0;
    printf("energy,channels,transmission\n");
    for (int step = 0; step < ENERGIES + IN_FLIGHT; step++) {
        struct point *point = &points[step % IN_FLIGHT];
        if (step >= IN_FLIGHT) {
            const double t = transmission(point);
            printf("%.3f,%d,%.6f\n", point->energy, point->channels, t);
            least_loss = fmin(least_loss, point->channels - t);
            most_loss = fmax(most_loss, point->channels - t);
        }
        if (step < ENERGIES) {
            attach_leads(point, -3.9 + 7.8 * (step + 0.5) / ENERGIES);
            check(serinv_fill_callback(point->matrix, write_block, point));
            check(serinv_submit_factor(point->matrix));
        }
    }

    for (int i = 0; i < IN_FLIGHT; i++)
        serinv_matrix_destroy(points[i].matrix);
    serinv_plan_destroy(plan);
    check(serinv_finalize());
    return least_loss > 0 && most_loss > 0.9 && most_loss < 1 + 1e-6 ? EXIT_SUCCESS : EXIT_FAILURE;
}
