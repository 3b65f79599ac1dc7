# Finds OpenBLAS and LAPACKE, and decides which native kernels to build beside them.
AC_DEFUN([SERINV_CHECK_KERNELS], [
  PKG_CHECK_MODULES([BLAS], [openblas lapacke])
  saved_CPPFLAGS=$CPPFLAGS
  CPPFLAGS="$CPPFLAGS $BLAS_CFLAGS"
  AC_MSG_CHECKING([for 32-bit integers in OpenBLAS and LAPACKE])
  AC_COMPILE_IFELSE([AC_LANG_PROGRAM([[
    #include <cblas.h>
    #include <lapacke.h>
  ]], [[_Static_assert(sizeof(blasint) == 4 && sizeof(lapack_int) == 4, "");]])], [AC_MSG_RESULT([yes])],
    [AC_MSG_ERROR([cblas.h must be OpenBLAS's, and it and lapacke.h must have 32-bit integers])])
  CPPFLAGS=$saved_CPPFLAGS

  AC_ARG_ENABLE([native], [AS_HELP_STRING([--disable-native], [use BLAS for every CPU kernel])])
  AS_CASE([$GCC:$enable_native:$host_cpu],
    [*:no:*], [native=no native_summary=no],
    [yes:*:x86_64], [native=x86 native_summary="SSE2, AVX2 and AVX-512, chosen at run time"],
    [yes:*:aarch64], [native=arm native_summary=NEON],
    [native=no native_summary=no])
  AS_IF([test $native != no], [
    AC_DEFINE([SERINV_WITH_NATIVE], [1], [Define to build the native tile kernels.])
    # For GCC. Tracking the variables of so much unrolled code for a debugger would take a third of
    # its compilation. On ARM, its early scheduling would spill the micro-kernel's sums.
    saved_CFLAGS=$CFLAGS gcc_flags="-fno-var-tracking -fno-schedule-insns"
    CFLAGS="-Werror $gcc_flags"
    AC_COMPILE_IFELSE([AC_LANG_PROGRAM], [AC_SUBST([NATIVE_CFLAGS], [$gcc_flags])])
    CFLAGS=$saved_CFLAGS
  ])
  AM_CONDITIONAL([WITH_NATIVE], [test $native != no])
  AM_CONDITIONAL([WITH_X86_KERNELS], [test $native = x86])
  AM_CONDITIONAL([WITH_ARM_KERNELS], [test $native = arm])
])
