#include "models/sandbox.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/integers.h"
#include "models/store.h"

serinv_status sv_open_sandbox(struct sandbox *sandbox)
{
    const char *const places[] = {getenv("TMPDIR"), "/tmp", "/var/tmp", "/dev/shm", "."};
    /* StarPU truncates long paths, and a full disk would make it abort. */
    for (int i = 0; i < COUNT_OF(places); i++) {
        char probe[PATH_MAX];
        if (!places[i] || strlen(places[i]) > 100 ||
            !sv_join_path(sandbox->path, places[i], "starpu_serinv.XXXXXX") ||
            !mkdtemp(sandbox->path))
            continue;
        if (sv_join_path(probe, sandbox->path, "probe") && sv_replace_file(probe, "", 1))
            return SERINV_OK;
        sv_remove_tree(sandbox->path);
    }
    return FAIL(SERINV_ERROR_RUNTIME,
                "StarPU needs a temporary directory, and none is writable: set TMPDIR");
}

static bool write_under(const char *name, const char *contents, size_t size, void *directory)
{
    char path[PATH_MAX];
    return sv_join_path(path, directory, name) && sv_replace_file(path, contents, size);
}

bool sv_publish_codelet_models(const struct sandbox *sandbox)
{
    char directory[PATH_MAX];
    return sv_model_directory(directory) &&
           sv_for_each_file(sandbox->path, "codelets/*/serinv_*", write_under, directory);
}

void sv_close_sandbox(const struct sandbox *sandbox)
{
    sv_remove_tree(sandbox->path);
}
