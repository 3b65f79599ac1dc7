# Finds StarPU. 1.4 comes first because it also installs starpu-1.3.pc.
AC_DEFUN([SERINV_CHECK_STARPU], [
  PKG_CHECK_EXISTS([starpu-1.4], [STARPU_API=1.4], [STARPU_API=1.3])
  AC_SUBST([STARPU_API])
  PKG_CHECK_MODULES([STARPU], [starpu-$STARPU_API], [],
    [AC_MSG_ERROR([StarPU 1.3 or 1.4 is missing (libstarpu-dev): $STARPU_PKG_ERRORS])])
  starpu_version=`$PKG_CONFIG --modversion starpu-$STARPU_API`
  # Two of 1.4's flags serve its own examples: a definition whose quotes no shell gets right, and one
  # that exports all of a program's symbols.
  STARPU_CFLAGS=`echo " $STARPU_CFLAGS" | sed 's/ -DSTARPU_OPENCL_DATADIR=[[^ ]]*//'`
  STARPU_LIBS=`echo " $STARPU_LIBS" | sed 's/ -rdynamic//'`
  CLIENT_CFLAGS=$STARPU_CFLAGS CLIENT_LIBS=$STARPU_LIBS
  STARPU_CFLAGS=`echo " $STARPU_CFLAGS" | sed 's/ -I/ -isystem /g'`
])
