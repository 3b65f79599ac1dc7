# Finds Scotch 7, and SuiteSparse's AMD and CAMD. Scotch has no pkg-config file, SuiteSparse has
# them only from version 7 on, and distributions move the headers of both.
AC_DEFUN([SERINV_CHECK_ORDERINGS], [
  ORDERING_CFLAGS= ORDERING_LIBS= beside=
  SERINV_FIND_ORDERING([SuiteSparse], [amd.h], [amd camd suitesparseconfig],
    [Debian: libsuitesparse-dev; conda-forge: libamd libcamd],
    [`$PKG_CONFIG --variable=prefix AMD 2>/dev/null`], [SERINV_TRY_SUITESPARSE])
  AC_DEFINE_UNQUOTED([SERINV_AMD_H], [<${folder}amd.h>], [AMD's header.])
  AC_DEFINE_UNQUOTED([SERINV_CAMD_H], [<${folder}camd.h>], [CAMD's header.])
  # Second, and with those flags, since another Scotch in their prefix would hide the system's.
  test "$found" = system || beside=", or what hides it in $found"
  SERINV_FIND_ORDERING([Scotch], [scotch.h], [scotch scotcherr],
    [Debian: libscotch-dev; conda-forge: 'libscotch=*=int32*'], [], [SERINV_TRY_SCOTCH])
  AC_DEFINE_UNQUOTED([SERINV_SCOTCH_H], [<${folder}scotch.h>], [Scotch's header.])
  AC_SUBST([ORDERING_CFLAGS])
  AC_SUBST([ORDERING_LIBS])
])

# SERINV_FIND_ORDERING(NAME, HEADER, LIBRARIES, PACKAGES, MORE_PREFIXES, TRY)
# Takes the first installation in which TRY sets no $problem, and sets $folder to its header's.
AC_DEFUN([SERINV_FIND_ORDERING], [
  m4_pushdef([name], m4_tolower([$1]))
  AC_ARG_WITH(name, [AS_HELP_STRING([--with-]name[=DIR], [use the $1 that is installed under DIR])])
  AS_CASE([$with_]name[], [no], [AC_MSG_ERROR([$1 is not optional])],
    [*" "*], [AC_MSG_ERROR([the prefix of $1 has a blank in its name, which libtool cannot pass on])],
    [yes | ""], [places="$5 system $CONDA_PREFIX `echo "$CMAKE_PREFIX_PATH" | tr : ' '` $prefix"],
    [places=$with_]name)
  AC_MSG_CHECKING([for $1])
  saved_CPPFLAGS=$CPPFLAGS saved_LIBS=$LIBS problems= found=
  for place in $places; do
    AS_CASE([$place], [system | /usr], [place=system],
      [place=`cd "$place" 2>/dev/null && pwd` || continue])
    cflags= libs="m4_map_args_w([$3], [-l], [], [ ])"
    AS_IF([test "$place" != system], [
      cflags="-isystem $place/include"
      for library in "$place"/lib*/lib[]m4_car(m4_unquote(m4_split([$3]))).* \
          "$place"/lib/*/lib[]m4_car(m4_unquote(m4_split([$3]))).*; do
        test ! -e "$library" || { libs="-L${library%/*} -Wl,-rpath,${library%/*} $libs"; break; }
      done
    ])
    CPPFLAGS="$cflags $ORDERING_CFLAGS $saved_CPPFLAGS" LIBS="$libs $ORDERING_LIBS $saved_LIBS -pthread"
    for folder in "" name/; do
      AS_IF([test "$place" != system], [test -r "$place/include/${folder}$2" || continue],
        [AC_PREPROC_IFELSE([AC_LANG_SOURCE([[#include <${folder}$2>]])], [], [continue])])
      problem=
      $6
      test -n "$problem" || { found=$place; break 2; }
      test "$place" = system && where=$place$beside || where=$place
      problems="$problems
  $where: $problem"
    done
  done
  CPPFLAGS=$saved_CPPFLAGS LIBS=$saved_LIBS
  AC_MSG_RESULT([${found:-no}])
  AS_IF([test -z "$found"], [
    test -n "$problems" || problems=" $2 was not found."
    AC_MSG_ERROR([no usable $1:$problems
Install one ($4), or give its prefix with --with-name=DIR.])
  ])
  AS_IF([test "$found" != system && test -e "${library%/*}/libopenblas.so.0"],
    [AC_MSG_WARN([$found also has an OpenBLAS, which its run path may load in place of the system's])])
  ORDERING_CFLAGS="$cflags $ORDERING_CFLAGS" ORDERING_LIBS="$libs $ORDERING_LIBS"
  m4_popdef([name])
])

# SERINV_REQUIRE(COMPILE | LINK | RUN, PROLOGUE, BODY, PROBLEM): unless there is a problem already.
AC_DEFUN([SERINV_REQUIRE], [
  AS_IF([test -z "$problem"], [
    AC_$1_IFELSE([AC_LANG_PROGRAM([[$2]], [[$3]])], [], [problem="$4"]m4_if([$1], [RUN], [, [:]]))
  ])
])

# SERINV_REQUIRE_LINK(PROLOGUE, BODY): as a program, and as a shared library.
AC_DEFUN([SERINV_REQUIRE_LINK], [
  SERINV_REQUIRE([LINK], [$1], [$2], [it does not link with $libs; see config.log])
  AS_IF([test "$enable_shared" = yes && test "$GCC" = yes], [
    LIBS="-shared -fPIC $LIBS"
    SERINV_REQUIRE([LINK], [$1], [$2], [its static library was built without -fPIC])
    LIBS=${LIBS#-shared -fPIC }
  ])
])

AC_DEFUN([SERINV_TRY_SCOTCH], [
  includes="#include <stdint.h>
#include <stdio.h>
#include <${folder}scotch.h>"
  SERINV_REQUIRE([COMPILE], [$includes], [_Static_assert(SCOTCH_VERSION >= 7, "");],
    [it is older than version 7])
  SERINV_REQUIRE([COMPILE], [$includes], [_Static_assert(sizeof(SCOTCH_Num) == 4, "");],
    [its integers have 64 bits, and 32 are needed (-DINTSIZE=32, or conda-forge's int32 build)])
  SERINV_REQUIRE_LINK([$includes], [return SCOTCH_contextInit(0) + SCOTCH_graphInit(0);])
  SERINV_REQUIRE([RUN], [$includes], [return !SCOTCH_numSizeof();],
    [its library is not found at run time; see config.log])
  SERINV_REQUIRE([RUN], [$includes], [return SCOTCH_numSizeof() != 4;],
    [the header's integers have 32 bits, but the library's have 64])
])

AC_DEFUN([SERINV_TRY_SUITESPARSE], [
  includes="#include <stdint.h>
#include <${folder}amd.h>
#include <${folder}camd.h>"
  SERINV_REQUIRE([COMPILE], [$includes], [], [camd.h is missing, or does not compile])
  SERINV_REQUIRE([COMPILE], [$includes
    typedef int64_t I, *P;
    void amd_l2(I, P, P, P, I, I, P, P, P, P, P, P, P, double *, double *);
    int camd_order(int, const int *, const int *, int *, double *, double *, const int *);], [],
    [amd_l2 must take 64-bit integers, and camd_order 32-bit ones])
  SERINV_REQUIRE_LINK([$includes], [amd_l_defaults(0); return camd_order(0, 0, 0, 0, 0, 0, 0);])
])
