AC_PREREQ([2.69])
AC_INIT([starpu_serinv], [1.2.0], [], [starpu_serinv])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AC_CONFIG_HEADERS([config.h])
AC_CANONICAL_HOST
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_USE_SYSTEM_EXTENSIONS
AC_SYS_LARGEFILE
AM_PROG_AR
LT_INIT
PKG_PROG_PKG_CONFIG
AC_SEARCH_LIBS([log], [m])
AC_SEARCH_LIBS([dlsym], [dl])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
WARNING_CFLAGS="-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes"
AS_IF([test "$enable_werror" = yes], [WARNING_CFLAGS="$WARNING_CFLAGS -Werror"])
AC_SUBST([WARNING_CFLAGS])

SERINV_CHECK_STARPU
SERINV_CHECK_MPI
SERINV_CHECK_CUDA
SERINV_CHECK_KERNELS
PKG_CHECK_MODULES([HWLOC], [hwloc])
AC_CHECK_HEADER([Random123/philox.h], [], [AC_MSG_ERROR([Random123 is missing (librandom123-dev)])])
PKG_CHECK_MODULES([PROGRAM], [libzip zlib jansson])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [have_cmocka=yes], [have_cmocka=no])
AM_CONDITIONAL([HAVE_CMOCKA], [test "$have_cmocka" = yes])
# For one test only.
AC_OPENMP
AM_CONDITIONAL([HAVE_OPENMP], [test -n "$OPENMP_CFLAGS"])

# Where the library finds its child process. The directory is defined by way of the two prefixes.
helper_directory=`test "$prefix" != NONE || prefix=$ac_default_prefix
  test "$exec_prefix" != NONE || exec_prefix=$prefix
  eval eval echo "$libexecdir/$PACKAGE"`
AC_DEFINE_UNQUOTED([SERINV_LIBEXECDIR], ["$helper_directory"], [Where helper programs go.])

# Outside the system's own prefix, the loader may not find the library without a run path.
AS_IF([test "$prefix" != /usr], [PC_RUN_PATH='-Wl,-rpath,${libdir}'])
AC_SUBST([PC_RUN_PATH])

# For other builds. They get StarPU and MPI too, since two of the three headers include those.
AC_SUBST([CLIENT_CFLAGS])
AC_SUBST([CLIENT_LIBS])
AC_SUBST([PRIVATE_LIBS], ["$BLAS_LIBS $HWLOC_LIBS $CUDA_LIBS $LIBS -pthread"])

# Libtool would drop these libraries' run paths on their way through a convenience library.
for flag in $STARPU_LIBS $MPI_LIBS $CUDA_LIBS; do
  AS_CASE([$flag], [-Wl,*], [LIBS="$LIBS $flag"])
done

AC_CONFIG_FILES([Makefile starpu_serinv.pc cmake/starpu_serinv-config.cmake
  cmake/starpu_serinv-config-version.cmake])
AC_OUTPUT

AC_MSG_NOTICE([
  StarPU          $starpu_version
  MPI             $mpi_summary
  CUDA            $cuda_summary
  Native kernels  $native_summary
  Unit tests      $have_cmocka])
