/* A matrix as the B of a quadratic solve: its storage and its sweeps. */
#include "graphs/vocabulary.h"
#include "matrix/matrix.h"

/* Only a source that has both triangles can give a B that A's symmetry does not describe. */
static bool has_one_triangle(const serinv_matrix *b)
{
    return b->host.source.kind == FROM_VALUES ? plan_of(b)->pattern->is_triangle
                                              : is_definite(method_of(b));
}

static serinv_status require_room(serinv_matrix *b, struct storage *storage)
{
    enum { MOST_TIMES_A = 8 };
    const struct design *design = &b->plan->design;
    if (MOST_TIMES_A * design->usage.bytes <= design->allowed_bytes ||
        !(storage->own & OTHER_INVERSE))
        return SERINV_OK;
    double bytes = sv_quadratic_bytes(storage, b->channel.rank) +
                   (double)sv_plan_bytes(&design->plan) +
                   (double)sv_host_data_bytes(&design->plan, &design->needs);
    sv_reduce(&b->channel, REDUCE_MAX, &bytes, 1);
    return bytes <= design->allowed_bytes
               ? SERINV_OK
               : FAIL(SERINV_ERROR_MEMORY,
                      "not enough memory: %.0f bytes are allowed, and a quadratic solve needs at "
                      "least %.0f bytes",
                      design->allowed_bytes, ceil(bytes));
}

serinv_status sv_become_right_side(serinv_matrix *b, const serinv_matrix *a,
                                   struct symmetry symmetry)
{
    const bool is_folded = has_one_triangle(b);
    if (is_folded && !symmetry.sign)
        return FAIL(SERINV_ERROR_ARGUMENT,
                    "B is given by one triangle, so it must be Hermitian or skew-Hermitian");
    /* A Cholesky plan may have filled its tiles, and as a Hermitian matrix's. */
    const bool is_interrupted = sv_drain(b) == SERINV_ERROR_INTERRUPTED;
    sv_forget_tiles(b);
    sv_clear_failure(&b->host);
    if (is_interrupted)
        b->host.health.is_interrupted = true;

    struct storage storage;
    const bool has_room =
        sv_create_right_side(&storage, &a->storage, symmetry, is_folded, b->channel.rank) &&
        (!(storage.own & OTHER_INVERSE) || sv_double_stacks(&b->host));
    sv_borrow_planes(&storage, &a->storage);
    serinv_status status = sv_agree_on_memory(&b->channel, has_room);
    if (status || (status = require_room(b, &storage))) {
        sv_destroy_storage(&storage);
        if (b->storage.policy.retention == RETAIN_ALL)
            sv_submit_fill(b);
        return status;
    }
    b->spare = b->storage;
    b->storage = storage;
    b->host.source.shift = 0;
    b->host.symmetry = symmetry;
    b->host.is_folded = is_folded;
    b->host.is_right_side = true;
    b->state = STATE_INVERTED;
    b->is_quadratic = true;
    return SERINV_OK;
}

void sv_submit_quadratic(serinv_matrix *b, struct graph g)
{
    g.arguments.destinations = b->host.results;
    if (g.arguments.destinations)
        g.sweeps[EXTRACTING_SWEEP] = &sv_extract_result;
    if (b->repair.rank > 0)
        g.planes[PLANE_TERMS] = g.planes[PLANE_UPPER_TERMS] = NULL;
    sv_graph_quadratic(g, true);
}

/* The forward sweep alone gives them. Its other tiles make way for the real one. */
void sv_submit_interface_terms(serinv_matrix *b, const struct storage *factors)
{
    struct graph g = sv_begin_submission(b, PHASE_INVERT);
    g.planes[PLANE_L] = factors->planes[PLANE_L];
    g.planes[PLANE_T] = factors->planes[PLANE_T];
    sv_graph_quadratic(g, false);
    for (enum plane plane = PLANE_LOWER; plane <= PLANE_UPPER && g.planes[plane]; plane++)
        for (int chunk = 0; chunk < g.plan->chunk_count; chunk++)
            drop(&g, &g.planes[plane][chunk]);
}
