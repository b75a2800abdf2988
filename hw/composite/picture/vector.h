/* Several floats at a time, in the widest registers that the CPU turns out to have. */

#pragma once

#include <glib.h>

/* Compiles a static function a second time, for AVX2 and FMA. The loader picks one, which is
 * before ThreadSanitizer is ready. */
#if defined(__x86_64__) && defined(__GLIBC__) && __GNUC__ >= 12 && !defined(__SANITIZE_THREAD__)
#define QM_VECTORISED __attribute__ ((target_clones ("arch=x86-64-v3", "default")))
#elif defined(__aarch64__) && !defined(__clang__)
/* GCC would keep a filter's inputs from tap to tap, in more registers than there are. */
#define QM_VECTORISED __attribute__ ((optimize ("no-predictive-commoning")))
#else
#define QM_VECTORISED
#endif

/* GCC keeps a vector in memory if it is wider than the registers. */
#ifdef __x86_64__
#define QM_VECTOR_LENGTH 8
#else
#define QM_VECTOR_LENGTH 4
#endif
#define QM_MAX_VECTOR_LENGTH 8

/* May be read from and written to any array of floats. */
typedef gfloat QmVector
    __attribute__ ((vector_size (QM_VECTOR_LENGTH * sizeof (gfloat)), aligned (4), may_alias));

/* Filters work in blocks of this many values, so that no loop has a remainder. */
#define QM_BLOCK (4 * QM_MAX_VECTOR_LENGTH)

static inline gint
qm_round_up (gint n, gint multiple)
{
  return (n + multiple - 1) / multiple * multiple;
}

/* Zeroes, on a cache line. Free with g_aligned_free(). */
static inline gfloat *
qm_floats_new (gsize n)
{
  return g_aligned_alloc0 (qm_round_up ((gint) n, QM_BLOCK), sizeof (gfloat), 64);
}
