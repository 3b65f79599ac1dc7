#include "machine/gpus.h"

#include <dlfcn.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/integers.h"
#include "machine/files.h"

int sv_visible_gpus(void)
{
    int count = 0;
#if defined SERINV_WITH_CUDA
    if (cudaGetDeviceCount(&count) != cudaSuccess)
        count = 0;
#elif defined STARPU_USE_CUDA && !defined STARPU_SIMGRID
    /* StarPU is linked to CUDA, and this build is not. */
    cudaError_t (*count_devices)(int *) = dlsym(RTLD_DEFAULT, "cudaGetDeviceCount");
    if (!count_devices || count_devices(&count) != cudaSuccess)
        count = 0;
#endif
    return count;
}

int sv_installed_gpus(void)
{
    glob_t found;
    const int count = glob("/dev/nvidia[0-9]*", 0, NULL, &found) ? 0 : (int)found.gl_pathc;
    globfree(&found);
    return count;
}

struct device {
    int id;
    int64_t address; /* on the PCI bus, where neighbours lie near the same cores */
    char uuid[16];
};

/* StarPU indexes arrays of STARPU_MAXCUDADEVS by id, so it cannot drive the devices after those. */
static int describe_devices(struct device *devices)
{
    int count = 0;
#ifdef SERINV_WITH_CUDA
    const int drivable = (int)smaller(sv_visible_gpus(), STARPU_MAXCUDADEVS);
    struct cudaDeviceProp facts;
    for (; count < drivable && cudaGetDeviceProperties(&facts, count) == cudaSuccess; count++) {
        devices[count].id = count;
        devices[count].address =
            ((int64_t)facts.pciDomainID * 256 + facts.pciBusID) * 256 + facts.pciDeviceID;
        memcpy(devices[count].uuid, facts.uuid.bytes, sizeof devices->uuid);
    }
#else
    (void)devices;
#endif
    return count;
}

static int compare_devices(const void *left, const void *right)
{
    const struct device *a = left, *b = right;
    if (a->address != b->address)
        return a->address < b->address ? -1 : 1;
    return memcmp(a->uuid, b->uuid, sizeof a->uuid);
}

int sv_list_gpus(bool is_shared, int ids[STARPU_NMAXWORKERS])
{
    struct device devices[STARPU_NMAXWORKERS];
    const int count = describe_devices(devices);
    if (is_shared)
        qsort(devices, count, sizeof *devices, compare_devices);
    for (int i = 0; i < count; i++)
        ids[i] = devices[i].id;
    return count;
}

uint64_t sv_gpu_key(void)
{
    struct device devices[STARPU_NMAXWORKERS];
    uint64_t key = 0;
    for (int i = describe_devices(devices); i-- > 0;)
        key ^= sv_checksum(devices[i].uuid, sizeof devices->uuid);
    return key;
}

serinv_status sv_check_chosen_gpus(int workers)
{
    const char *text = getenv("STARPU_WORKERS_CUDAID");
    if (!text || workers == 0)
        return SERINV_OK;
    int ids[STARPU_NMAXWORKERS];
    const int drivable = sv_list_gpus(false, ids);
    for (int worker = 0; worker < workers; worker++) {
        char *end;
        const long id = strtol(text, &end, 10);
        if (end == text && worker > 0)
            break;
        if (end == text || id < 0 || id >= drivable)
            return FAIL(SERINV_ERROR_ARGUMENT,
                        "STARPU_WORKERS_CUDAID must list devices from 0 to %d; choose others with "
                        "CUDA_VISIBLE_DEVICES",
                        drivable - 1);
        text = end;
    }
    return SERINV_OK;
}
