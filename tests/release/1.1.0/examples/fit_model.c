/*
 * Fits a space-time model by maximum likelihood, then computes the field's marginal variances.
 *
 * The field x lives on a square grid and follows an AR(1) process in time. Its precision is
 * Q = scale (Q_time(rho) (x) Q_space). We observe y = x + noise of precision tau, so the posterior
 * precision is P = Q + tau I, and up to a constant
 *
 *     2 log p(y) = log det Q - log det P + tau^2 y' P^-1 y.
 *
 * Along a hyperparameter that changes Q by dQ, and with the posterior mean m = tau P^-1 y, that has
 * the derivative tr(Q^-1 dQ) - tr(P^-1 dQ) - m' dQ m. So a gradient takes one inversion of each
 * matrix, however many hyperparameters there are. The two share a plan and are in flight together.
 */
#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "common.h"

enum { SIDE = 10, NODES = SIDE * SIDE, STEPS = 30, SIZE = NODES * STEPS, MAX_ENTRIES = 8 * SIZE };
enum { LOG_SCALE, ATANH_RHO, D, NO_DERIVATIVE = D }; /* theta */

static const double tau = 25, true_theta[D] = {0, 1};

/* The lower triangle, as triplets. Its pattern is the same for all values. */
static int64_t entries, rows[MAX_ENTRIES], cols[MAX_ENTRIES];
static double values[MAX_ENTRIES];

static void add_entry(int row, int col, double value)
{
    if (row < col)
        return;
    rows[entries] = row;
    cols[entries] = col;
    values[entries++] = value;
}

/* Adds weight Q_space + shift I as block (s, t). Q_space is a shifted five-point Laplacian. */
static void add_block(int s, int t, double weight, double shift)
{
    for (int node = 0; node < NODES; node++) {
        const int row = s * NODES + node, col = t * NODES + node;
        add_entry(row, col, 4.5 * weight + shift);
        if (node % SIDE > 0) {
            add_entry(row, col - 1, -weight);
            add_entry(row - 1, col, -weight);
        }
        if (node >= SIDE) {
            add_entry(row, col - SIDE, -weight);
            add_entry(row - SIDE, col, -weight);
        }
    }
}

/* Q + shift I, or Q's derivative along one hyperparameter. Along log scale, that is Q itself. */
static void assemble(const double theta[D], int along, double shift)
{
    const double scale = exp(theta[LOG_SCALE]), rho = tanh(theta[ATANH_RHO]), slope = 1 - rho * rho;
    const bool by_rho = along == ATANH_RHO;
    const double at_ends = by_rho ? 0 : 1, inside = by_rho ? 2 * rho * slope : 1 + rho * rho;
    entries = 0;
    for (int t = 0; t < STEPS; t++) {
        add_block(t, t, scale * (t == 0 || t == STEPS - 1 ? at_ends : inside), shift);
        if (t > 0)
            add_block(t, t - 1, -scale * (by_rho ? slope : rho), 0);
    }
}

/* Submits the factorization of Q(theta) + shift I. The library copies the values. */
static void submit_factor(serinv_matrix *matrix, const double theta[D], double shift)
{
    assemble(theta, NO_DERIVATIVE, shift);
    check(serinv_fill_values(matrix, values));
    check(serinv_submit_factor(matrix));
}

static double field[SIZE], y[SIZE], mean[SIZE];
static serinv_matrix *prior, *posterior;

static void simulate(void)
{
    const double no_field[D] = {-INFINITY, 0};
    submit_factor(prior, true_theta, 0);
    check(serinv_submit_sample(prior, 1, 1, field, SIZE));
    check(serinv_wait(prior));
    submit_factor(prior, no_field, tau);
    check(serinv_submit_sample_with_mean(prior, field, 2, 1, y, SIZE));
    check(serinv_wait(prior));
}

/* Leaves both matrices inverted. */
static double log_likelihood(const double theta[D])
{
    submit_factor(prior, theta, 0);
    submit_factor(posterior, theta, tau);
    for (int i = 0; i < SIZE; i++)
        mean[i] = tau * y[i];
    check(serinv_submit_solve(posterior, 1, mean, SIZE));
    check(serinv_submit_invert(prior));
    check(serinv_submit_invert(posterior));
    double of_prior, of_posterior, quadratic = 0;
    check(serinv_get_logdet(prior, &of_prior));
    check(serinv_get_logdet(posterior, &of_posterior));
    for (int i = 0; i < SIZE; i++)
        quadratic += tau * y[i] * mean[i];
    return (of_prior - of_posterior + quadratic) / 2;
}

static void find_gradient(const double theta[D], double gradient[D])
{
    log_likelihood(theta);
    for (int k = 0; k < D; k++) {
        assemble(theta, k, 0);
        const serinv_operand dq = {SIZE, SERINV_COO, 64, entries, rows, cols, values};
        double of_prior, of_posterior, quadratic = 0;
        check(serinv_get_logdet_derivative(prior, &dq, &of_prior));
        check(serinv_get_logdet_derivative(posterior, &dq, &of_posterior));
        for (int64_t e = 0; e < entries; e++)
            quadratic += (rows[e] == cols[e] ? 1 : 2) * mean[rows[e]] * values[e] * mean[cols[e]];
        gradient[k] = (of_prior - of_posterior - quadratic) / 2;
    }
}

/* The largest relative difference between the gradient and central differences. */
static double gradient_error(const double theta[D])
{
    const double h = 1e-4;
    double gradient[D], error = 0;
    find_gradient(theta, gradient);
    for (int k = 0; k < D; k++) {
        double moved[D];
        memcpy(moved, theta, sizeof moved);
        moved[k] = theta[k] + h;
        const double above = log_likelihood(moved);
        moved[k] = theta[k] - h;
        error = fmax(error, fabs((above - log_likelihood(moved)) / (2 * h) / gradient[k] - 1));
    }
    return error;
}

/* Climbs the gradient with Barzilai and Borwein's step lengths. */
static void fit(double theta[D])
{
    const double longest = 0.5;
    double gradient[D], rate = 1.0 / SIZE, length = INFINITY;
    find_gradient(theta, gradient);
    for (int iteration = 0; iteration < 50 && length > 1e-4; iteration++) {
        double before[D], bend = 0;
        memcpy(before, gradient, sizeof before);
        const double slope = hypot(before[0], before[1]);
        length = fmin(rate * slope, longest);
        for (int k = 0; k < D; k++)
            theta[k] += length * before[k] / slope;
        find_gradient(theta, gradient);
        for (int k = 0; k < D; k++)
            bend += (before[k] - gradient[k]) * before[k] / slope;
        rate = length / fabs(bend);
        printf("scale %.4f  rho %.4f\n", exp(theta[LOG_SCALE]), tanh(theta[ATANH_RHO]));
    }
}

/* The share of the true field that lies within its 95% posterior intervals. */
static double coverage(void)
{
    static double variances[SIZE];
    check(serinv_get_inverse_diagonal(posterior, variances));
    int inside = 0;
    for (int i = 0; i < SIZE; i++)
        inside += fabs(field[i] - mean[i]) < 1.96 * sqrt(variances[i]);
    return (double)inside / SIZE;
}

int main(void)
{
    double theta[D] = {1, 0.2};
    serinv_plan *plan;
    assemble(theta, NO_DERIVATIVE, 0);
    check(serinv_plan_sparse(SERINV_DOUBLE, SIZE, NODES, 0, SERINV_COO, entries, rows, cols, NULL,
                             &plan));
    check(serinv_matrix_create(plan, &prior));
    check(serinv_matrix_create(plan, &posterior));
    serinv_plan_destroy(plan);

    simulate();
    const double difference = gradient_error(theta);
    printf("the gradient is within %.1g of finite differences\n", difference);
    fit(theta);
    const double covered = coverage();
    printf("simulated with scale %.4f  rho %.4f; 95%% intervals cover %.1f%% of the field\n",
           exp(true_theta[LOG_SCALE]), tanh(true_theta[ATANH_RHO]), 100 * covered);

    serinv_matrix_destroy(prior);
    serinv_matrix_destroy(posterior);
    check(serinv_finalize());
    const double error = hypot(theta[0] - true_theta[0], theta[1] - true_theta[1]);
    return difference < 1e-6 && error < 0.15 && fabs(covered - 0.95) < 0.02 ? EXIT_SUCCESS
                                                                            : EXIT_FAILURE;
}
