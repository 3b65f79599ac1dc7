/* Measures the link between ranks as the graphs use it: through StarPU-MPI. */
#include "base/memory.h"
#include "calibration/measure.h"
#include "machine/starpu_compat.h"

enum { SMALL_BYTES = 64, LARGE_BYTES = 2 << 20, TRIPS = 16 };

/* The shortest one-way time of a ping-pong, or 0 on a rank that takes no part. */
static double ping_pong(struct channel *channel, void *memory, int64_t bytes)
{
    const int last = channel->ranks - 1;
    double best = INFINITY;
    if (channel->rank != 0 && channel->rank != last)
        return 0;
    for (int trip = 0; trip < TRIPS; trip++) {
        struct message message = {NULL, SERINV_FLOAT, bytes / 4, last - channel->rank,
                                  channel->rank == 0};
        message.handle = register_vector(memory, bytes / 4, 4);
        const double start = starpu_timing_now();
        for (int leg = 0; leg < 2; leg++, message.sending = !message.sending)
            sv_post(channel, &message, NULL, NULL);
        starpu_data_unregister(message.handle);
        best = fmin(best, 0.5e-6 * (starpu_timing_now() - start));
    }
    return channel->rank == 0 ? best : 0;
}

serinv_status sv_measure_link(struct channel *channel, struct rates *rates)
{
    if (channel->ranks == 1)
        return SERINV_OK;
    void *memory = sv_allocate(LARGE_BYTES, 1);
    const serinv_status status = sv_agree_on_memory(channel, memory);
    if (!status) {
        double seconds[2];
        seconds[0] = ping_pong(channel, memory, SMALL_BYTES);
        seconds[1] = ping_pong(channel, memory, LARGE_BYTES);
        sv_reduce(channel, REDUCE_SUM, seconds, 2);
        rates->latency = seconds[0];
        rates->per_byte = fmax(seconds[1] - seconds[0], seconds[1] / 2) / LARGE_BYTES;
    }
    sv_free(memory);
    return status;
}
