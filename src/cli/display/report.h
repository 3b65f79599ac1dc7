/* A job's report is a JSON object: --json prints it, and the summary and the plots read from it. */
#ifndef SERINV_CLI_DISPLAY_REPORT_H
#define SERINV_CLI_DISPLAY_REPORT_H

#include <jansson.h>

#include "cli/steps/source.h"

void report_integer(json_t *report, const char *key, int64_t value);
void report_real(json_t *report, const char *key, double value); /* null unless finite */
void report_flag(json_t *report, const char *key, bool value);
void report_text(json_t *report, const char *key, const char *bytes);

/* The object under `key`, created on first use. */
json_t *report_section(json_t *report, const char *key);

/* Adds to the time of a phase. */
void report_seconds(json_t *report, const char *phase, double seconds);

/* Of the library's figure and the check's, the smaller stands. */
void report_digits(json_t *report, int digits);

/* A missing key reads as 0 or "". */
double report_number(const json_t *report, const char *key);
int64_t report_count(const json_t *report, const char *key);
const char *report_string(const json_t *report, const char *key);

void report_input(json_t *report, const struct source *source, const struct arguments *args);

/* `held` is the program's memory beside the plan's matrices. */
serinv_status report_plan(json_t *report, const serinv_plan *plan, const struct arguments *args,
                          double held, int matrices);

enum { STATISTIC_COUNT = SERINV_STAT_INVERT_SECONDS + 1 };

/* All of a matrix's statistics, indexed by serinv_statistic. */
serinv_status collect_statistics(serinv_matrix *matrix, double statistics[STATISTIC_COUNT]);
void report_statistics(json_t *report, const double statistics[STATISTIC_COUNT]);

#endif
