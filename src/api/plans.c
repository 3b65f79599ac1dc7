/* Makes and destroys plans. */
#include "api/api.h"
#include "base/memory.h"
#include "mpi/team.h"

static bool keep_request(const struct plan_request *request, const struct problem *problem,
                         serinv_plan *plan)
{
    plan->shift = request->options.shift;
    plan->cpu_kernels = problem->cpu_kernels;
    plan->traces = request->options.integers[SERINV_OPTION_TRACE];
    plan->is_hypothetical = problem->is_hypothetical;
    plan->has_found_arrow = problem->structure.a < 0;
    plan->stored_b = request->b;
    plan->index_base = request->options.integers[SERINV_OPTION_INDEX_BASE];
    return (!request->slices ||
            (plan->slices = sv_duplicate(request->slices, problem->channel->ranks + 1,
                                         sizeof *plan->slices))) &&
           ((request->sparse && !has_whole_blocks(problem)) || !problem->structure.starts ||
            (plan->offsets = sv_find_block_offsets(&problem->structure)));
}

static serinv_status keep_permutation(const struct plan_request *request, struct problem *problem,
                                      serinv_plan *plan)
{
    problem->permutation = plan->permutation =
        sv_allocate(request->options.permuted_rows, sizeof *plan->permutation);
    return plan->permutation ? sv_read_permutation(request, plan->permutation) : FAIL_MEMORY();
}

static serinv_status constrain(serinv_plan *plan, const serinv_options *options,
                               struct channel *channel)
{
    struct row_list c;
    serinv_status status = sv_read_operand(plan, channel, &options->constraints, "C", &c);
    if (!status)
        status = sv_constrain_plan(plan, &c, options->equals);
    sv_free(c.copy);
    return status ? status
                  : sv_require_same_vector(channel, c.type, c.count, options->equals,
                                           "the constraints' e");
}

serinv_status sv_make_plan(const struct plan_request *request, serinv_plan **made)
{
    struct team *team = NULL;
    serinv_status status;
    if (made)
        *made = NULL;
#ifdef SERINV_WITH_MPI
    if (request->options.distributed && sv_runtime()->is_forked)
        return FAIL(SERINV_ERROR_STATE, "a forked child cannot make a distributed plan");
    if (request->options.distributed &&
        (status = sv_join_team(request->options.comm, DEFAULT_LAUNCH, &team)))
        return status;
#endif
    struct channel *channel = sv_team_channel(team);
    struct problem problem;
    serinv_plan *plan = sv_allocate(1, sizeof *plan);
    if (plan)
        *plan = (serinv_plan){
            .references = 1, .team = team, .team_serial = team ? sv_runtime()->serial : 0};
    status = made ? sv_read_request(request, channel, &problem) : FAIL_NULL("plan");
    if (!status && !(plan && keep_request(request, &problem, plan)))
        status = FAIL_MEMORY();
    if (!status && request->options.permutation)
        status = keep_permutation(request, &problem, plan);
    if (!(status = sv_agree(channel, status)) &&
        !(status = sv_require_same_request(request, channel)))
        status = sv_design(&problem, &plan->design);
    if (!status && request->options.constraints.height != 0)
        status = constrain(plan, &request->options, channel);
    if (status || !made)
        serinv_plan_destroy(plan);
    else
        *made = plan;
    return status;
}

serinv_status serinv_plan_dense(serinv_type type, int64_t size, int64_t b, int64_t a,
                                const serinv_options *options, serinv_plan **plan)
{
    return sv_make_plan(
        &(struct plan_request){type, size, b, a, .options = sv_options_or_defaults(options)}, plan);
}

static serinv_status plan_sparse(serinv_type type, int64_t size, int64_t b, int64_t a,
                                 struct sparse_input input, const serinv_options *options,
                                 serinv_plan **plan)
{
    const struct plan_request request = {type, size,   b,
                                         a,    &input, .options = sv_options_or_defaults(options)};
    input.size = size;
    input.base = request.options.integers[SERINV_OPTION_INDEX_BASE];
    return sv_make_plan(&request, plan);
}

serinv_status serinv_plan_sparse(serinv_type type, int64_t size, int64_t b, int64_t a,
                                 serinv_format format, int64_t entries, const int64_t *rows,
                                 const int64_t *cols, const serinv_options *options,
                                 serinv_plan **plan)
{
    return plan_sparse(type, size, b, a,
                       (struct sparse_input){format, entries, 0, rows, cols, .wide = true}, options,
                       plan);
}

serinv_status serinv_plan_sparse32(serinv_type type, int64_t size, int64_t b, int64_t a,
                                   serinv_format format, int64_t entries, const int32_t *rows,
                                   const int32_t *cols, const serinv_options *options,
                                   serinv_plan **plan)
{
    return plan_sparse(type, size, b, a,
                       (struct sparse_input){format, entries, 0, rows, cols, .wide = false},
                       options, plan);
}

void serinv_plan_destroy(serinv_plan *plan)
{
    if (!plan || --plan->references > 0)
        return;
    sv_free_design(&plan->design);
    sv_free_constraints(plan->constraints);
    FREE_ALL(plan->offsets, plan->slices, plan->permutation, plan);
}
