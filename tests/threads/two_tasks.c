/*
 * Two tasks write one number, on two workers, and the second starts after the first has ended.
 * Unless a handle orders them, that must be reported as a race.
 *
 *     two_tasks MODE MODE code|blas       a mode is r or w: how that task takes the handle
 */
#include <stdlib.h>
#include <string.h>

#include "kernels/kernels.h"
#include "machine/starpu_compat.h"
#include "runtime/activity.h"

static double number;

static void add_one(void *interfaces[], void *writer)
{
    (void)interfaces;
    const double one = 1;
    const struct kernel_call call = {KERNEL_GEMM,  1,         1,         1,
                                     .alpha = 1,   .beta = 1, .a = &one, .b = &one,
                                     .c = &number, .lda = 1,  .ldb = 1,  .ldc = 1};
    if (strcmp(writer, "blas") == 0)
        sv_blas_kernels(SERINV_DOUBLE)->run[call.op](&call, NULL);
    else
        number += one;
}

int main(int argc, char **argv)
{
    static struct starpu_codelet codelet = {.cpu_funcs = {add_one},
                                            .nbuffers = STARPU_VARIABLE_NBUFFERS};
    static double token;
    if (argc != 4 || serinv_init(NULL) != SERINV_OK)
        return EXIT_FAILURE;
    sv_begin_work(true);
    starpu_data_handle_t handle = register_vector(&token, 1, sizeof token);
    struct starpu_task *tasks[2];
    for (int i = 0; i < 2; i++) {
        struct starpu_task *task = tasks[i] = starpu_task_create();
        task->cl = &codelet;
        task->cl_arg = argv[3];
        task->nbuffers = 1;
        task->handles[0] = handle;
        task->modes[0] = argv[1 + i][0] == 'w' ? STARPU_RW : STARPU_R;
        task->execute_on_a_specific_worker = 1;
        task->workerid = i;
    }
    /* This stands for chance: task_order.c knows only of handles. */
    starpu_task_declare_deps_array(tasks[1], 1, tasks);
    if (starpu_task_submit(tasks[0]) || starpu_task_submit(tasks[1]))
        return EXIT_FAILURE;
    starpu_task_wait_for_all();
    starpu_data_unregister(handle);
    sv_end_work(true);
    return serinv_finalize() == SERINV_OK && number == 2 ? EXIT_SUCCESS : EXIT_FAILURE;
}
