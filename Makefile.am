# One non-recursive build. Each part lists its files in a module.am of its own.
ACLOCAL_AMFLAGS = -I m4
AM_CPPFLAGS = -include config.h -I$(srcdir)/include -I$(srcdir)/src \
	$(STARPU_CFLAGS) $(MPI_CFLAGS) $(CUDA_CFLAGS) $(HWLOC_CFLAGS) $(BLAS_CFLAGS) \
	$(PROGRAM_CFLAGS)
AM_CFLAGS = -std=c11 -pthread -fvisibility=hidden $(WARNING_CFLAGS)

bin_PROGRAMS =
noinst_PROGRAMS =
noinst_LTLIBRARIES =
check_PROGRAMS =
check_LTLIBRARIES =
TESTS =
CLEANFILES =
EXTRA_DIST = LICENSE README.md docs

include src/kernels/module.am
include src/kernels/cuda/module.am
include src/module.am
include src/io/module.am
include src/cli/module.am
include tests/module.am
include tests/io/module.am
include tests/cuda/module.am
include tests/threads/module.am
include bindings/module.am
