/*
 * Fits a space-time model by maximum likelihood, then computes the field's marginal variances.
 *
 * The field x lives on a square grid and follows an AR(1) process in time. Its precision is
 * Q = scale (Q_time(rho) (x) Q_space). We observe y = x + noise of precision tau, so the posterior
 * precision is P = Q + tau I, and up to a constant
 *
 *     2 log p(y) = log det Q - log det P + tau^2 y' P^-1 y.
 *
 * Each Newton step evaluates this at 2d + 1 points, for d hyperparameters. All their matrices share
 * one plan and are in flight together.
 */
#include <math.h>
#include <string.h>

#include "common.h"

enum { SIDE = 10, NODES = SIDE * SIDE, STEPS = 30, SIZE = NODES * STEPS, MAX_ENTRIES = 8 * SIZE };
enum { D = 2, POINTS = 2 * D + 1 }; /* theta = (log scale, atanh rho) */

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

static void assemble(const double theta[D], double shift)
{
    const double scale = exp(theta[0]), rho = tanh(theta[1]);
    entries = 0;
    for (int t = 0; t < STEPS; t++) {
        add_block(t, t, scale * (t == 0 || t == STEPS - 1 ? 1 : 1 + rho * rho), shift);
        if (t > 0)
            add_block(t, t - 1, -scale * rho, 0);
    }
}

/* Submits the factorization of Q(theta) + shift I. The library copies the values. */
static void submit_factor(serinv_matrix *matrix, const double theta[D], double shift)
{
    assemble(theta, shift);
    check(serinv_fill_values(matrix, values));
    check(serinv_submit_factor(matrix));
}

static double field[SIZE], y[SIZE];

static void simulate(serinv_matrix *matrix)
{
    const double no_field[D] = {-INFINITY, 0};
    submit_factor(matrix, true_theta, 0);
    check(serinv_submit_sample(matrix, 1, 1, field, SIZE));
    check(serinv_wait(matrix));
    submit_factor(matrix, no_field, tau);
    check(serinv_submit_sample(matrix, 2, 1, y, SIZE));
    check(serinv_wait(matrix));
    for (int i = 0; i < SIZE; i++)
        y[i] += field[i];
}

static struct point {
    serinv_matrix *prior, *posterior;
    double mean[SIZE]; /* tau P^-1 y */
} points[POINTS];

static void submit_point(struct point *point, const double theta[D])
{
    submit_factor(point->prior, theta, 0);
    submit_factor(point->posterior, theta, tau);
    for (int i = 0; i < SIZE; i++)
        point->mean[i] = tau * y[i];
    check(serinv_submit_solve(point->posterior, 1, point->mean, SIZE));
}

static double log_likelihood(const struct point *point)
{
    double prior, posterior, quadratic = 0;
    check(serinv_get_logdet(point->prior, &prior));
    check(serinv_get_logdet(point->posterior, &posterior));
    for (int i = 0; i < SIZE; i++)
        quadratic += tau * y[i] * point->mean[i];
    return (prior - posterior + quadratic) / 2;
}

/* A damped Newton step in each coordinate, by central differences. Returns its length. */
static double improve(double theta[D])
{
    const double h = 1e-3, longest = 0.5;
    for (int p = 0; p < POINTS; p++) {
        double moved[D];
        memcpy(moved, theta, sizeof moved);
        if (p > 0)
            moved[(p - 1) / 2] += p % 2 ? h : -h;
        submit_point(&points[p], moved);
    }
    const double centre = log_likelihood(&points[0]);
    double length = 0;
    for (int k = 0; k < D; k++) {
        const double above = log_likelihood(&points[2 * k + 1]);
        const double below = log_likelihood(&points[2 * k + 2]);
        const double newton = h * (above - below) / 2 / fabs(above - 2 * centre + below);
        const double step = fmax(-longest, fmin(newton, longest));
        theta[k] += step;
        length = hypot(length, step);
    }
    return length;
}

/* The share of the true field that lies within its 95% posterior intervals. */
static double coverage(struct point *point, const double theta[D])
{
    static double variances[SIZE];
    submit_point(point, theta);
    check(serinv_submit_invert(point->posterior));
    check(serinv_get_inverse_diagonal(point->posterior, variances));
    int inside = 0;
    for (int i = 0; i < SIZE; i++)
        inside += fabs(field[i] - point->mean[i]) < 1.96 * sqrt(variances[i]);
    return (double)inside / SIZE;
}

int main(void)
{
    double theta[D] = {1, 0};
    serinv_plan *plan;
    assemble(theta, 0);
    check(serinv_plan_sparse(SERINV_DOUBLE, SIZE, NODES, 0, SERINV_COO, entries, rows, cols, NULL,
                             &plan));
    for (int p = 0; p < POINTS; p++) {
        check(serinv_matrix_create(plan, &points[p].prior));
        check(serinv_matrix_create(plan, &points[p].posterior));
    }
    serinv_plan_destroy(plan);

    simulate(points[0].prior);
    for (int iteration = 0; iteration < 30 && improve(theta) > 1e-3; iteration++)
        printf("scale %.4f  rho %.4f\n", exp(theta[0]), tanh(theta[1]));
    const double covered = coverage(&points[0], theta);
    printf("simulated with scale %.4f  rho %.4f; 95%% intervals cover %.1f%% of the field\n",
           exp(true_theta[0]), tanh(true_theta[1]), 100 * covered);

    for (int p = 0; p < POINTS; p++) {
        serinv_matrix_destroy(points[p].prior);
        serinv_matrix_destroy(points[p].posterior);
    }
    check(serinv_finalize());
    const double error = hypot(theta[0] - true_theta[0], theta[1] - true_theta[1]);
    return error < 0.15 && fabs(covered - 0.95) < 0.02 ? EXIT_SUCCESS : EXIT_FAILURE;
}
