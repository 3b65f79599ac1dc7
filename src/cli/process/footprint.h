/* --memory caps the whole process, so the library gets what the program does not take itself. */
#ifndef SERINV_CLI_PROCESS_FOOTPRINT_H
#define SERINV_CLI_PROCESS_FOOTPRINT_H

#include "cli/usage/arguments.h"

/* The most that this process has had resident, in bytes; 0 where the system does not say. */
double memory_peak(void);

/* What the fullest rank holds beside the library, once it has allocated `upcoming` bytes more. */
double memory_of_program(double upcoming);

/* What reading or generating the input may take. */
int64_t memory_for_input(const struct arguments *args);

/* Refuses, before they are allocated, more bytes than the machine has. */
bool memory_exists(double bytes, const char *subject);

/* The bytes that the library's latest SERINV_ERROR_MEMORY asks for, or 0 if it names none. */
double memory_asked_by_library(void);

/* Records that the job does not fit, with the least --memory that would do. Returns false. */
bool memory_refuse(const struct arguments *args, double needed, bool is_estimate);

/* The heap keeps what reading and ordering have freed, and tiles do not come from it. */
void memory_give_back(void);

#endif
