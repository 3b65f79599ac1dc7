/* The routines behind the R functions, which have checked all types and shapes. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* for dladdr */
#endif
#include <dlfcn.h>
#include <stdbool.h>

#include <R.h>
#include <R_ext/Rdynload.h>
#include <Rinternals.h>

#include "job.h"

/* Of a CsparseMatrix of doubles. */
static serinv_operand operand_of(SEXP x)
{
    SEXP values = R_do_slot(x, Rf_install("x"));
    return (serinv_operand){INTEGER(R_do_slot(x, Rf_install("Dim")))[0],
                            SERINV_CSC,
                            32,
                            XLENGTH(values),
                            INTEGER(R_do_slot(x, Rf_install("i"))),
                            INTEGER(R_do_slot(x, Rf_install("p"))),
                            REAL(values)};
}

static void *address_of(SEXP pointer)
{
    void *address = R_ExternalPtrAddr(pointer);
    if (!address)
        Rf_errorcall(R_NilValue, "a factor does not survive saving; call serinv() again");
    return address;
}

/* ---- Plans ---- */

struct request {
    serinv_operand q, c;
    const double *e;
    bool is_repeatable;
    const int64_t *order; /* NULL, or from 0 */
    int64_t uses;
    serinv_plan **plan;
};

static serinv_status plan_with(const struct request *r, serinv_options *options)
{
    serinv_status status = serinv_options_set_int(options, SERINV_OPTION_KEEP_FACTOR, 1);
    if (!status)
        status = serinv_options_set_int(options, SERINV_OPTION_REPEATABLE, r->is_repeatable);
    if (!status)
        status = serinv_options_set_int(options, SERINV_OPTION_USES, r->uses);
    if (!status)
        status = serinv_options_set_interrupt(options, is_job_interrupted, NULL);
    if (!status && r->order)
        status = serinv_options_set_permutation(options, r->q.height, r->order);
    if (!status && r->e)
        status = serinv_options_set_constraints(options, &r->c, r->e);
    return status ? status
                  : serinv_plan_sparse32(SERINV_DOUBLE, r->q.height, SERINV_AUTO, SERINV_AUTO,
                                         SERINV_CSC, r->q.entries, r->q.rows, r->q.cols, options,
                                         r->plan);
}

static serinv_status do_plan(void *request)
{
    serinv_options *options = NULL;
    serinv_status status = serinv_options_create(&options);
    if (!status)
        status = plan_with(request, options);
    serinv_options_destroy(options);
    return status;
}

/* A plan alone, or one of its matrices. */
struct handle {
    serinv_plan *plan;
    serinv_matrix *matrix;
    double seconds;
    bool is_factored;
};

static void free_handle(SEXP pointer)
{
    struct handle *handle = R_ExternalPtrAddr(pointer);
    if (!handle)
        return;
    R_ClearExternalPtr(pointer);
    serinv_matrix_destroy(handle->matrix);
    serinv_plan_destroy(handle->plan);
    R_Free(handle);
}

static SEXP new_handle(void)
{
    SEXP pointer = PROTECT(R_MakeExternalPtr(NULL, R_NilValue, R_NilValue));
    R_RegisterCFinalizerEx(pointer, free_handle, TRUE);
    R_SetExternalPtrAddr(pointer, R_Calloc(1, struct handle));
    UNPROTECT(1);
    return pointer;
}

static SEXP plan(SEXP q, SEXP c, SEXP e, SEXP is_repeatable, SEXP order, SEXP uses)
{
    SEXP pointer = PROTECT(new_handle());
    struct handle *handle = address_of(pointer);
    struct request request = {operand_of(q), .is_repeatable = Rf_asLogical(is_repeatable),
                              .uses = (int64_t)Rf_asReal(uses), .plan = &handle->plan};
    if (!Rf_isNull(order)) {
        int64_t *rows = (int64_t *)R_alloc(XLENGTH(order), sizeof *rows);
        for (R_xlen_t at = 0; at < XLENGTH(order); at++)
            rows[at] = INTEGER(order)[at] - 1;
        request.order = rows;
    }
    if (!Rf_isNull(c)) {
        request.c = operand_of(c);
        request.e = REAL(e);
    }
    run_job(do_plan, &request, NULL, 1e-6 * (double)request.q.entries);
    UNPROTECT(1);
    return pointer;
}

/* Its order, its independent constraints, and the bytes of a matrix. */
static SEXP describe(SEXP pointer)
{
    const struct handle *handle = address_of(pointer);
    const serinv_plan_info infos[] = {SERINV_PLAN_ORDER, SERINV_PLAN_CONSTRAINTS,
                                      SERINV_PLAN_MEMORY};
    enum { COUNT = sizeof infos / sizeof *infos };
    SEXP facts = Rf_allocVector(REALSXP, COUNT);
    for (int i = 0; i < COUNT; i++) {
        int64_t value = 0;
        serinv_plan_get_int(handle->plan, infos[i], &value);
        REAL(facts)[i] = (double)value;
    }
    return facts;
}

static SEXP permutation(SEXP pointer, SEXP size)
{
    const struct handle *handle = address_of(pointer);
    const int count = Rf_asInteger(size);
    int64_t *rows = (int64_t *)R_alloc(count, sizeof *rows);
    if (serinv_plan_get_permutation(handle->plan, rows))
        Rf_errorcall(R_NilValue, "%s", serinv_error_message());
    SEXP order = Rf_allocVector(INTSXP, count);
    for (int at = 0; at < count; at++)
        INTEGER(order)[at] = (int)rows[at] + 1;
    return order;
}

/* ---- Matrices ---- */

static SEXP create(SEXP of_plan)
{
    const struct handle *planned = address_of(of_plan);
    SEXP pointer = PROTECT(new_handle());
    struct handle *handle = address_of(pointer);
    if (serinv_plan_get_real(planned->plan, SERINV_PLAN_SECONDS, &handle->seconds) ||
        serinv_matrix_create(planned->plan, &handle->matrix))
        Rf_errorcall(R_NilValue, "%s", serinv_error_message());
    UNPROTECT(1);
    return pointer;
}

static SEXP release(SEXP pointer)
{
    free_handle(pointer);
    return R_NilValue;
}

struct question {
    serinv_status (*ask)(serinv_matrix *matrix, const struct question *question);
    double *answer;
    int64_t count; /* of columns, or of rows of `m` */
    serinv_half half;
    uint64_t seed;
    const double *mean;
    serinv_operand m, q;
    const struct handle *handle;
};

static serinv_status do_ask(void *argument)
{
    const struct question *question = argument;
    serinv_matrix *matrix = question->handle->matrix;
    serinv_status status = SERINV_OK;
    if (!question->handle->is_factored &&
        !(status = serinv_fill_values(matrix, question->q.values)))
        status = serinv_submit_factor(matrix);
    if (!status)
        status = question->ask(matrix, question);
    return status ? status : serinv_wait(matrix);
}

/* After a failure or an interrupt, the next question factors Q again. */
static SEXP ask(SEXP pointer, SEXP q, SEXP answer, struct question question)
{
    PROTECT(answer);
    struct handle *handle = address_of(pointer), before = *handle;
    question.answer = REAL(answer);
    question.q = operand_of(q);
    question.handle = &before;
    handle->is_factored = false;
    run_job(do_ask, &question, handle->matrix, handle->seconds * (1 + (double)question.count));
    handle->is_factored = true;
    UNPROTECT(1);
    return answer;
}

static serinv_status get_logdet(serinv_matrix *matrix, const struct question *x)
{
    return serinv_get_logdet(matrix, x->answer);
}

static SEXP logdet(SEXP pointer, SEXP q)
{
    return ask(pointer, q, Rf_allocVector(REALSXP, 1), (struct question){.ask = get_logdet});
}

static serinv_status get_solves(serinv_matrix *matrix, const struct question *x)
{
    return serinv_submit_solve(matrix, x->count, x->answer, x->q.height);
}

static SEXP solve(SEXP pointer, SEXP q, SEXP b)
{
    return ask(pointer, q, Rf_duplicate(b), (struct question){get_solves, .count = Rf_ncols(b)});
}

static serinv_status get_half_solves(serinv_matrix *matrix, const struct question *x)
{
    return serinv_submit_half_solve(matrix, x->half, x->count, x->answer, x->q.height);
}

static SEXP half_solve(SEXP pointer, SEXP q, SEXP b, SEXP is_transposed)
{
    const serinv_half half = Rf_asLogical(is_transposed) ? SERINV_BACKWARD : SERINV_FORWARD;
    return ask(pointer, q, Rf_duplicate(b),
               (struct question){get_half_solves, .count = Rf_ncols(b), .half = half});
}

static serinv_status get_samples(serinv_matrix *matrix, const struct question *x)
{
    return serinv_submit_sample_with_mean(matrix, x->mean, x->seed, x->count, x->answer,
                                          x->q.height);
}

static SEXP sample(SEXP pointer, SEXP q, SEXP count, SEXP seed, SEXP mean)
{
    const struct question question = {get_samples, .count = Rf_asInteger(count),
                                      .seed = (int64_t)Rf_asReal(seed), .mean = REAL(mean)};
    return ask(pointer, q, Rf_allocMatrix(REALSXP, LENGTH(mean), (int)question.count), question);
}

static serinv_status get_diagonal(serinv_matrix *matrix, const struct question *x)
{
    const serinv_status status = serinv_submit_invert(matrix);
    return status ? status : serinv_get_inverse_diagonal(matrix, x->answer);
}

static SEXP diagonal(SEXP pointer, SEXP q)
{
    const int64_t size = operand_of(q).height;
    return ask(pointer, q, Rf_allocVector(REALSXP, size), (struct question){.ask = get_diagonal});
}

static serinv_status get_entries(serinv_matrix *matrix, const struct question *x)
{
    const serinv_status status = serinv_submit_invert(matrix);
    return status ? status : serinv_get_inverse_values(matrix, x->answer);
}

static SEXP entries(SEXP pointer, SEXP q)
{
    const int64_t count = operand_of(q).entries;
    return ask(pointer, q, Rf_allocVector(REALSXP, count), (struct question){.ask = get_entries});
}

static serinv_status get_variances(serinv_matrix *matrix, const struct question *x)
{
    return serinv_get_variances(matrix, &x->m, x->answer);
}

static SEXP variances(SEXP pointer, SEXP q, SEXP m)
{
    const serinv_operand rows = operand_of(m);
    return ask(pointer, q, Rf_allocVector(REALSXP, rows.height),
               (struct question){get_variances, .count = rows.height, .m = rows});
}

/* The cast in between is the one that compilers accept for any function. */
#define ROUTINE(name, arguments)                                                                   \
    {                                                                                              \
#name, (DL_FUNC)(void (*)(void))(name), arguments                                          \
    }

/* The factors' finalizers and StarPU's workers outlive the package, so their code must too. */
static void stay_loaded(void)
{
    static const char marker;
    Dl_info object;
    if (dladdr(&marker, &object))
        dlopen(object.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
}

void R_init_starpuserinv(DllInfo *dll);

void R_init_starpuserinv(DllInfo *dll)
{
    static const R_CallMethodDef routines[] = {
        ROUTINE(plan, 6),    ROUTINE(permutation, 2), ROUTINE(describe, 1),
        ROUTINE(create, 1),  ROUTINE(release, 1),     ROUTINE(logdet, 2),
        ROUTINE(solve, 3),   ROUTINE(sample, 5),      ROUTINE(diagonal, 2),
        ROUTINE(entries, 2), ROUTINE(variances, 3),   ROUTINE(half_solve, 4),
        {NULL, NULL, 0}};
    R_registerRoutines(dll, NULL, routines, NULL, NULL);
    R_useDynamicSymbols(dll, FALSE);
    stay_loaded();
}
