/*
 * starpu_serinv_buses GPUS DIRECTORY FILE: starts StarPU with so many GPU workers, which leaves the
 * measurements of the buses in DIRECTORY, and then creates FILE.
 */
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "machine/starpu_compat.h"
#include "models/model_search.h"

int main(int argc, char **argv)
{
    if (argc != 4) {
        fputs("starpu_serinv_buses is run by the library, and is of no use alone\n", stderr);
        return EXIT_FAILURE;
    }
    /* StarPU aborts on a device that fails. The library reports that. */
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    struct starpu_conf conf;
    starpu_conf_init(&conf);
    choose_workers(&conf, 1, (int)strtol(argv[1], NULL, 10));
    if (!sv_confine_model_search(argv[2]) || starpu_init(&conf))
        return EXIT_FAILURE;
    starpu_shutdown();
    FILE *file = fopen(argv[3], "w");
    return file && !fclose(file) ? EXIT_SUCCESS : EXIT_FAILURE;
}
