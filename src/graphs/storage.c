#include "graphs/storage.h"

#include "base/memory.h"

/* A replica has the size of its original and is short-lived, so shared fronts get size classes. */
static enum fit fit_of(const struct storage *s, enum plane plane, const struct run *run)
{
    if (is_cb(s->plan, run))
        return FIT_LOOSE;
    const bool stays = is_factor_plane(s->method, plane) ? s->policy.retention <= RETAIN_FACTOR
                                                         : s->policy.keeps_inverse;
    return stays && s->plan->fronts[run->front].group.ranks == 1 ? FIT_EXACT : FIT_CLOSE;
}

static void describe_plane(struct storage *s, enum plane plane, int rank)
{
    const struct plan *plan = s->plan;
    s->planes[plane][STACK_CHUNK].owner = rank;
    for (const struct run *run = plan->runs; run < plan->runs + plan->all_runs; run++)
        for (int chunk = run->first_chunk; chunk < end_chunk(plan, run); chunk++) {
            const int64_t t = diagonal_tile(plan, run->first) + chunk - run->first_chunk;
            s->planes[plane][chunk] =
                (struct datum){.scalars = plan->chunks[chunk].scalars,
                               .owner = sv_owner(plan, t, run->first),
                               .height = run->is_packed ? 0 : plan->tiles[t].rows,
                               .fit = fit_of(s, plane, run)};
        }
}

static unsigned own_planes(const struct method *method, const struct policy *policy)
{
    unsigned planes = method->planes;
    if (works_in_place(method) && policy->keeps_factor)
        planes |= (method->planes & VALUES) << PLANE_X_LOWER;
    if (policy->retention == RETAIN_CHECKPOINTS)
        planes |= (method->planes & VALUES) << PLANE_SAVED_LOWER;
    return planes;
}

bool sv_create_storage(struct storage *s, const struct plan *plan, const struct method *method,
                       const struct policy *policy, int rank)
{
    const unsigned own = own_planes(method, policy);
    int64_t tallest = 0;
    for (const struct run *run = plan->runs; run < plan->runs + plan->all_runs; run++)
        tallest = larger(tallest, end_chunk(plan, run) - run->first_chunk);
    *s = (struct storage){plan, method, *policy, is_hermitian(method),
                          .count = (int64_t)__builtin_popcount(own) * plan->chunk_count +
                                   plan->all_runs + tallest};
    struct datum *next = s->data = sv_allocate(s->count, sizeof *s->data);
    if (!next)
        return false;
    for (enum plane plane = 0; plane < PLANE_VECTORS; plane++)
        if (own >> plane & 1) {
            s->planes[plane] = next;
            next += plan->chunk_count;
            describe_plane(s, plane, rank);
        } else if (plane < PLANE_G_LOWER) { /* the factor and the result overwrite A */
            s->planes[plane] = s->planes[plane % 2];
        }
    s->planes[PLANE_VECTORS] = next;
    s->planes[PLANE_WORKSPACE] = next + plan->all_runs;
    for (int r = 0; r < plan->all_runs; r++)
        next[r] =
            (struct datum){.owner = s->data[plan->runs[r].first_chunk].owner, .is_vector = true};
    return true;
}

void sv_clear_storage(struct storage *s)
{
    for (struct datum *datum = s->data; datum < s->data + s->count; datum++) {
        datum->slot = NULL;
        datum->replicas = 0;
    }
}

void sv_destroy_storage(struct storage *s)
{
    sv_free(s->data);
    *s = (struct storage){0};
}
