#include "statistics/kriging.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

#include "base/memory.h"
#include "base/noise.h"
#include "runtime/activity.h"

bool sv_create_kriging(struct kriging *k, const struct constraints *constraints, serinv_type type,
                       int64_t size)
{
    const int64_t room = 3LL * constraints->count;
    *k = (struct kriging){.constraints = constraints,
                          .type = type,
                          .size = size,
                          .pinned = sv_allocate(room, sizeof *k->pinned),
                          .roots = sv_allocate(room, sizeof *k->roots),
                          .slack = sv_allocate(room, sizeof *k->slack)};
    return k->pinned && k->roots && k->slack;
}

static void forget_values(struct kriging *k)
{
    FREE_ALL(k->mixing, k->directions);
    k->mixing = k->directions = NULL;
}

void sv_destroy_kriging(struct kriging *k)
{
    forget_values(k);
    FREE_ALL(k->pinned, k->roots, k->slack);
}

void *sv_kriging_sources(struct kriging *k, const double *scales)
{
    const int64_t count = k->constraints->count;
    forget_values(k);
    void *u = sv_allocate(k->size * (kriging_order(k) + KRIGING_PROBES), scalar_bytes(k->type));
    if (!u)
        return NULL;
    memcpy(u, k->constraints->basis, k->size * count * scalar_bytes(k->type));
    for (int p = 0; p < k->pins; p++)
        write_scalar(k->type, u, k->pinned[p] + (count + p) * k->size, k->roots[p]);
    for (int j = 0; j < KRIGING_PROBES; j++)
        for (int64_t i = 0; i < k->size; i++)
            write_scalar(k->type, u, i + (kriging_order(k) + j) * k->size,
                         scales[i] * probe_noise(i, j));
    return u;
}

double complex *sv_project_vectors(const struct kriging *k, struct stream *stream,
                                   struct rectangle x, int64_t count)
{
    const int64_t r = k->constraints->count, m = kriging_order(k);
    double complex *projections = sv_allocate(m * count, sizeof *projections);
    void *top = projections ? sv_allocate(r * count, scalar_bytes(k->type)) : NULL;
    if (!top) {
        sv_free(projections);
        return NULL;
    }
    sv_multiply(stream, (struct tall_product){.m = r,
                                              .n = count,
                                              .k = k->size,
                                              .alpha = 1,
                                              .a = {k->constraints->basis, k->size, false},
                                              .b = x,
                                              .c = {top, r, false},
                                              .adjoint_a = true});
    for (int64_t j = 0; j < count; j++) {
        for (int i = 0; i < r; i++)
            projections[i + j * m] = read_scalar(k->type, top, i + j * r);
        for (int p = 0; p < k->pins; p++)
            projections[r + p + j * m] =
                k->roots[p] * read_scalar(k->type, x.data, entry_index(x, k->pinned[p], j));
    }
    sv_free(top);
    return projections;
}

/* Rounding gives a singular matrix a norm of about 1 / epsilon. */
serinv_status sv_refuse_constrained(serinv_type type, double norm, int64_t row)
{
    if (norm >= largest_norm(type) && norm * epsilon_of(type) < 1)
        sv_set_message(SERINV_ERROR_NOT_POSITIVE,
                       "under its constraints the matrix is too ill conditioned, or they do not "
                       "suffice: its condition is about %.2g, and this precision takes up to %.0e",
                       norm, largest_norm(type));
    else
        sv_set_message(SERINV_ERROR_NOT_POSITIVE,
                       "the constraints do not suffice: under them the matrix is still singular, "
                       "indefinite, or too ill conditioned, with a condition beyond %.0e",
                       largest_norm(type));
    sv_thread_failure()->row = row;
    return SERINV_ERROR_NOT_POSITIVE;
}

/* U^H V = [W .; F P] becomes [L .; F L^-H, H], where W = L L^H and H = I - P + F W^-1 F^H. */
static serinv_status impose_constraints(struct kriging *k, double complex *gram)
{
    const int r = k->constraints->count, p = k->pins, m = r + p;
    double complex *f = gram + r, *h = f + (int64_t)r * m;
    double *variances = k->slack;
    for (int64_t j = 0; j < r; j++)
        variances[j] = creal(gram[j + j * m]);
    bool is_sound = LAPACKE_zpotrf_work(LAPACK_COL_MAJOR, 'L', r, gram, m) == 0;
    k->logdet = k->gram_growth = 0;
    for (int64_t j = 0; is_sound && j < r; j++) {
        const double pivot = creal(gram[j + j * m]);
        k->gram_growth = fmax(k->gram_growth, variances[j] / pivot / pivot);
        is_sound = k->gram_growth < largest_norm(k->type);
        k->logdet += 2 * log(pivot);
    }
    if (!is_sound)
        return FAIL(
            SERINV_ERROR_NOT_POSITIVE,
            "the constraints mix unknowns whose scales are too far apart for this precision");
    cblas_ztrsm(CblasColMajor, CblasRight, CblasLower, CblasConjTrans, CblasNonUnit, p, r,
                &(double complex){1}, gram, m, f, m);
    cblas_zherk(CblasColMajor, CblasLower, CblasNoTrans, p, r, 1, f, m, -1, h, m);
    for (int64_t j = 0; j < p; j++)
        h[j + j * m] += 1;
    return SERINV_OK;
}

/* H = Q S^2 Q^H, and G = [L^-1, 0; -S^-1 Q^H F W^-1, S^-1 Q^H]. G serves as workspace first. */
static serinv_status release_pins(struct kriging *k, double complex *gram)
{
    const int r = k->constraints->count, p = k->pins, m = r + p;
    double complex *f = gram + r, *q = f + (int64_t)r * m, *g = k->mixing,
                   *corner = g + r + (int64_t)r * m;
    if (LAPACKE_zheev_work(LAPACK_COL_MAJOR, 'V', 'L', p, q, m, k->slack, g, r * m,
                           (double *)(g + (int64_t)r * m)) != 0 ||
        !(k->slack[0] > 0))
        return sv_refuse_constrained(k->type, 0, -1);
    memset(g, 0, sizeof *g * m * m);
    for (int64_t i = 0; i < p; i++) {
        k->logdet += log(k->slack[i]);
        k->slack[i] = sqrt(k->slack[i]);
        for (int64_t j = 0; j < p; j++)
            corner[i + j * m] = conj(q[j + i * m]) / k->slack[i];
    }
    cblas_ztrsm(CblasColMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, p, r,
                &(double complex){1}, gram, m, f, m);
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, p, r, p, &(double complex){-1}, corner,
                m, f, m, &(double complex){0}, g + r, m);
    LAPACKE_zlacpy_work(LAPACK_COL_MAJOR, 'L', r, r, gram, m, g, m);
    LAPACKE_ztrtri_work(LAPACK_COL_MAJOR, 'L', 'N', r, g, m);
    return SERINV_OK;
}

/* A lower bound on the scaled covariance's norm: what undoing the pin of least slack adds. */
static double least_norm(const struct kriging *k, const double *scales)
{
    double norm = 0;
    for (int64_t row = 0; row < k->size; row++) {
        const double complex y =
            scales[row] * read_scalar(k->type, direction_at(k, row), k->constraints->count);
        norm += creal(y * conj(y));
    }
    return fmax(norm, 1 / (k->slack[0] * k->slack[0]));
}

serinv_status sv_prepare_kriging(struct kriging *k, struct stream *stream, void *solves,
                                 const double *scales)
{
    const int64_t m = kriging_order(k);
    const struct rectangle v = {solves, k->size, false};
    k->mixing = sv_allocate(m * m, sizeof *k->mixing);
    k->directions = sv_allocate(m * k->size, scalar_bytes(k->type));
    double complex *gram = k->mixing && k->directions ? sv_project_vectors(k, stream, v, m) : NULL;
    if (!gram)
        return FAIL_MEMORY();
    sv_enter_kernels();
    serinv_status status = impose_constraints(k, gram);
    if (!status)
        status = release_pins(k, gram);
    sv_leave_kernels();
    if (!status) {
        for (int64_t i = 0; i < m * m; i++)
            write_scalar(k->type, gram, i, k->mixing[i]);
        sv_multiply(stream, (struct tall_product){.m = m,
                                                  .n = k->size,
                                                  .k = m,
                                                  .alpha = 1,
                                                  .a = {gram, m, false},
                                                  .b = v,
                                                  .c = {k->directions, m, false},
                                                  .adjoint_b = true});
        const double norm = least_norm(k, scales);
        if (!(norm < largest_norm(k->type)))
            status = sv_refuse_constrained(k->type, norm, -1);
    }
    sv_free(gram);
    return status;
}
