# Finds StarPU-MPI, which is optional, and the MPI that it was built with.
AC_DEFUN([SERINV_CHECK_MPI], [
  AC_ARG_WITH([mpi], [AS_HELP_STRING([--with-mpi@<:@=DIR@:>@],
    [require MPI, and use the one under DIR; --without-mpi builds for one process only])])
  AS_CASE([$with_mpi], [yes | no | ""], [], [MPICC=$with_mpi/bin/mpicc])
  AC_ARG_VAR([MPICC], [the compiler wrapper of StarPU-MPI's MPI])
  AC_ARG_VAR([MPI_CFLAGS], [compiler flags for MPI])
  AC_ARG_VAR([MPI_LIBS], [linker flags for StarPU-MPI and MPI, overriding the search])
  saved_CPPFLAGS=$CPPFLAGS saved_LIBS=$LIBS given_cflags=$MPI_CFLAGS mpi_found= mpi_cxx_libs=
  AS_IF([test "$with_mpi" = no], [mpi_problem="turned off"],
    [test -n "$MPI_LIBS"], [SERINV_CHECK_GIVEN_MPI],
    [PKG_CHECK_EXISTS([starpumpi-$STARPU_API], [SERINV_FIND_MPI], [mpi_problem="StarPU lacks it"])])
  # In C++, the mpi.h of Open MPI 4 needs one more library, whether or not its classes are used.
  AS_IF([test -n "$mpi_found"], [
    AC_COMPILE_IFELSE([AC_LANG_PROGRAM([[#include <mpi.h>]],
      [[_Static_assert(OMPI_BUILD_CXX_BINDINGS, "");]])], [mpi_cxx_libs=-lmpi_cxx])
  ])
  CPPFLAGS=$saved_CPPFLAGS LIBS=$saved_LIBS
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

# SERINV_TRY_MPI(NAME): with the wrong MPI a program still links, but loads two.
AC_DEFUN([SERINV_TRY_MPI], [
  SERINV_LINK_MPI([#include <mpi.h>], [MPI_Barrier(MPI_COMM_WORLD)])
  AS_CASE([$links:$loaded_mpis],
    [*" and "*], [mpi_problem="$1 is not StarPU-MPI's: a program would load $loaded_mpis; set MPICC"],
    [yes:*], [mpi_found=$1])
])

# A simulator's MPI links only through its own wrapper, so its flags are taken on trust.
AC_DEFUN([SERINV_CHECK_GIVEN_MPI], [
  mpi_problem="MPI_CFLAGS and MPI_LIBS do not give both MPI and StarPU-MPI; see config.log"
  CPPFLAGS="$saved_CPPFLAGS $STARPU_CFLAGS"
  AC_CHECK_DECL([STARPU_SIMGRID], [mpi_found=SimGrid], [SERINV_TRY_MPI([MPI_LIBS])],
    [[#include <starpu_config.h>]])
])

# A candidate is a compiler wrapper or a pkg-config module, or the compiler as it is.
AC_DEFUN([SERINV_FIND_MPI], [
  AC_MSG_CHECKING([for the MPI of StarPU-MPI])
  starpu_mpi_libs=`$PKG_CONFIG --libs starpumpi-$STARPU_API | sed 's/ -rdynamic//'`
  MPI_LIBS=$starpu_mpi_libs
  SERINV_LINK_MPI([], [0])
  AS_IF([test -n "$MPICC"], [candidates=$MPICC mpi_problem="'$MPICC -show' gives no MPI that links"], [
    candidates="${loaded_mpis%/*}/../bin/mpicc mpi-c ompi-c mpich mpicc mpicc.openmpi mpicc.mpich compiler"
    mpi_problem="no MPI${loaded_mpis:+ like $loaded_mpis} was found (libopenmpi-dev); set MPICC"
  ])
  for candidate in $candidates; do
    AS_CASE([$candidate], [compiler], [flags=],
      [flags=`$PKG_CONFIG --cflags --libs "$candidate" 2>/dev/null || "$candidate" -show 2>/dev/null` || continue])
    MPI_CFLAGS=$given_cflags MPI_LIBS=$starpu_mpi_libs
    for flag in $flags; do
      AS_CASE([$flag], [-I*], [MPI_CFLAGS="$MPI_CFLAGS $flag"],
        [-L* | -l* | -Wl,*], [MPI_LIBS="$MPI_LIBS $flag"])
    done
    SERINV_TRY_MPI([$candidate])
    test -z "$mpi_found" || break
  done
  AC_MSG_RESULT([${mpi_found:-no}])
])
