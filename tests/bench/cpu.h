/* CPU time, in seconds, for the benchmarks. */

#pragma once

#include <gio/gio.h>
#include <stdlib.h>
#include <time.h>

static inline gdouble
cpu_read_clock (clockid_t clock)
{
  struct timespec time;

  g_assert_no_errno (clock_gettime (clock, &time));
  return (gdouble) time.tv_sec + (gdouble) time.tv_nsec / 1e9;
}

static inline gdouble
cpu_of_thread (void)
{
  return cpu_read_clock (CLOCK_THREAD_CPUTIME_ID);
}

static inline gdouble
cpu_of_self (void)
{
  return cpu_read_clock (CLOCK_PROCESS_CPUTIME_ID);
}

/* Of one that is still running. */
static inline gdouble
cpu_of_process (GSubprocess *process)
{
  pid_t id = (pid_t) strtol (g_subprocess_get_identifier (process), NULL, 10);
  clockid_t clock;

  g_assert_cmpint (clock_getcpuclockid (id, &clock), ==, 0);
  return cpu_read_clock (clock);
}
