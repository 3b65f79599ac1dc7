/*
 * CHOLMOD in the race. If RACE_SAVE_ORDER names a file, it only writes the better of AMD's and
 * METIS's orders there. With RACE_COUNT_FLOPS, it stops after the analysis.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <suitesparse/cholmod.h>

#include "race.h"

static cholmod_common common;
static cholmod_factor *l;
static cholmod_dense *x, *y, *e; /* kept between solves, as its manual advises */

static cholmod_sparse view_of(const struct problem *a)
{
    return (cholmod_sparse){a->size,        a->size,        a->entries,  a->offsets,
                            a->rows,        .x = a->values, .stype = -1, .xtype = CHOLMOD_REAL,
                            .sorted = true, .packed = true};
}

void start(void)
{
    cholmod_start(&common);
}

static void stop_with_flops(double flops)
{
    printf("{\"flops\": %e}\n", flops);
    exit(0);
}

static void save_best_order(cholmod_sparse *a, const char *path)
{
    double least = -1;
    common.nmethods = 1;
    for (int i = 0; i < 2; i++) {
        common.method[0].ordering = i ? CHOLMOD_METIS : CHOLMOD_AMD;
        require((l = cholmod_analyze(a, &common)), "CHOLMOD's analysis failed");
        if (least < 0 || common.fl < least) {
            least = common.fl;
            FILE *file = fopen(path, "wb");
            require(file && fwrite(l->Perm, sizeof(int), l->n, file) == l->n && !fclose(file),
                    "cannot write the order");
        }
        cholmod_free_factor(&l, &common);
    }
    stop_with_flops(least);
}

void analyse(const struct problem *a)
{
    cholmod_sparse matrix = view_of(a);
    const char *path = getenv("RACE_SAVE_ORDER");
    if (path)
        save_best_order(&matrix, path);
    if (a->order) {
        common.nmethods = 1;
        common.method[0].ordering = CHOLMOD_GIVEN;
    }
    l = cholmod_analyze_p(&matrix, a->order, NULL, 0, &common);
    require(l, "CHOLMOD's analysis failed");
    if (getenv("RACE_COUNT_FLOPS"))
        stop_with_flops(common.fl);
}

void factor(const struct problem *a)
{
    cholmod_sparse matrix = view_of(a);
    require(cholmod_factorize(&matrix, l, &common) && l->minor == l->n, "CHOLMOD failed");
}

void solve(const struct problem *a, int count, double *vectors)
{
    const size_t size = a->size, scalars = size * count;
    cholmod_dense b = {size, count, scalars, size, vectors, .xtype = CHOLMOD_REAL};
    require(cholmod_solve2(CHOLMOD_A, l, &b, NULL, &x, NULL, &y, &e, &common), "CHOLMOD failed");
    memcpy(vectors, x->x, scalars * sizeof *vectors);
}

bool find_variances(double *variances)
{
    (void)variances;
    return false;
}

void describe(void)
{
    printf("\"flops\": %e, \"factor_entries\": %e, ", common.fl, common.lnz);
}
