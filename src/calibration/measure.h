/* Measures the rates of a runtime that was launched for calibration. */
#ifndef SERINV_CALIBRATION_MEASURE_H
#define SERINV_CALIBRATION_MEASURE_H

#include "models/rates.h"
#include "mpi/channel.h"

/* Every kernel on every kind of worker, and the cost of a task. */
serinv_status sv_measure_kernels(struct rates *rates);

/* Between the first rank and the last. Collective. */
serinv_status sv_measure_link(struct channel *channel, struct rates *rates);

#endif
