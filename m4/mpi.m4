# Finds StarPU-MPI, which is optional, and the MPI that it was built with.
AC_DEFUN([SERINV_CHECK_MPI], [
  AC_ARG_WITH([mpi], [AS_HELP_STRING([--without-mpi], [build for one process only])])
  AC_ARG_VAR([MPICC], [the compiler wrapper of StarPU-MPI's MPI])
  AC_ARG_VAR([MPI_CFLAGS], [compiler flags for StarPU-MPI and MPI, overriding the search])
  AC_ARG_VAR([MPI_LIBS], [linker flags for StarPU-MPI and MPI, overriding the search])
  mpi_found= mpi_cxx_libs=
  AS_IF([test "$with_mpi" = no], [mpi_problem="turned off"],
    [test -n "$MPI_LIBS"], [mpi_found="from MPI_LIBS"],
    [PKG_CHECK_EXISTS([starpumpi-$STARPU_API], [SERINV_FIND_MPI], [mpi_problem="StarPU lacks it"])])
  AS_IF([test -n "$mpi_found"], [
    AC_DEFINE([SERINV_WITH_MPI], [1], [Define to distribute with StarPU-MPI.])
    CLIENT_CFLAGS="$CLIENT_CFLAGS $MPI_CFLAGS" CLIENT_LIBS="$mpi_cxx_libs $MPI_LIBS $CLIENT_LIBS"
    MPI_CFLAGS=`echo " $MPI_CFLAGS" | sed 's/ -I/ -isystem /g'`
    mpi_summary="yes ($mpi_found)"
  ], [
    AS_IF([test "${with_mpi:-no}" != no], [AC_MSG_ERROR([cannot use MPI: $mpi_problem])])
    mpi_summary="no ($mpi_problem)" MPI_CFLAGS= MPI_LIBS=
  ])
  AM_CONDITIONAL([WITH_MPI], [test -n "$mpi_found"])
])

# Sets $loaded_mpis to the files of MPI that a program with these flags would load.
AC_DEFUN([SERINV_LINK_MPI], [
  CPPFLAGS="$saved_CPPFLAGS $MPI_CFLAGS" LIBS="$MPI_LIBS $saved_LIBS" loaded_mpis= links=no
  AC_LINK_IFELSE([AC_LANG_PROGRAM([[$1
    int starpu_mpi_shutdown(void);]], [[return starpu_mpi_shutdown() + $2;]])], [
    links=yes
    loaded_mpis=`ldd conftest$EXEEXT 2>/dev/null |
      awk '$[]1 ~ /^libmpi(ch)?[[.]]so/ { printf "%s%s", n++ ? " and " : "", $[]3 == "not" ? $[]1 : $[]3 }'`
  ])
])

# A candidate is a compiler wrapper or a pkg-config module, or the compiler as it is. With the wrong
# one a program still links, but loads two MPIs.
AC_DEFUN([SERINV_FIND_MPI], [
  AC_MSG_CHECKING([for the MPI of StarPU-MPI])
  saved_CPPFLAGS=$CPPFLAGS saved_LIBS=$LIBS
  starpu_mpi_libs=`$PKG_CONFIG --libs starpumpi-$STARPU_API | sed 's/ -rdynamic//'`
  MPI_LIBS=$starpu_mpi_libs
  SERINV_LINK_MPI([], [0])
  mpi_problem="no MPI${loaded_mpis:+ like $loaded_mpis} was found (libopenmpi-dev); set MPICC"
  for candidate in ${MPICC:-${loaded_mpis%/*}/../bin/mpicc mpi-c ompi-c mpich mpicc mpicc.openmpi mpicc.mpich compiler}; do
    AS_CASE([$candidate], [compiler], [flags=],
      [flags=`$PKG_CONFIG --cflags --libs "$candidate" 2>/dev/null || "$candidate" -show 2>/dev/null` || continue])
    MPI_CFLAGS= MPI_LIBS=$starpu_mpi_libs
    for flag in $flags; do
      AS_CASE([$flag], [-I*], [MPI_CFLAGS="$MPI_CFLAGS $flag"],
        [-L* | -l* | -Wl,*], [MPI_LIBS="$MPI_LIBS $flag"])
    done
    SERINV_LINK_MPI([#include <mpi.h>], [MPI_Barrier(MPI_COMM_WORLD)])
    AS_CASE([$links:$loaded_mpis],
      [*" and "*], [mpi_problem="$candidate is not StarPU-MPI's: a program would load $loaded_mpis; set MPICC"],
      [yes:*], [mpi_found=$candidate && break])
  done
  # In C++, the mpi.h of Open MPI 4 needs one more library, whether or not its classes are used.
  AS_IF([test -n "$mpi_found"], [
    AC_COMPILE_IFELSE([AC_LANG_PROGRAM([[#include <mpi.h>]],
      [[_Static_assert(OMPI_BUILD_CXX_BINDINGS, "");]])], [mpi_cxx_libs=-lmpi_cxx])
  ])
  CPPFLAGS=$saved_CPPFLAGS LIBS=$saved_LIBS
  AC_MSG_RESULT([${mpi_found:-no}])
])
