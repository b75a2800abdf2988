#include "ui/room/screens/errand.h"

#include "ui/common/wait.h"

typedef struct {
  GDestroyNotify work, done;
  gpointer data;
} Errand;

static gint n_running; /* atomic */

void
qm_errands_hold (void)
{
  g_atomic_int_inc (&n_running);
}

void
qm_errands_release (void)
{
  g_atomic_int_add (&n_running, -1);
}

static gboolean
finish (gpointer data)
{
  Errand *errand = data;

  if (errand->done)
    errand->done (errand->data);
  qm_errands_release ();
  return G_SOURCE_REMOVE;
}

static gpointer
run (gpointer data)
{
  Errand *errand = data;

  errand->work (errand->data);
  g_idle_add_full (G_PRIORITY_DEFAULT, finish, errand, g_free);
  return NULL;
}

/* Not in GTask's pool, where a few that hang would hold up the rest of the program. */
void
qm_errand_run (GDestroyNotify work, GDestroyNotify done, gpointer data)
{
  qm_errands_hold ();
  g_thread_unref (
      g_thread_new ("errand", run, g_memdup2 (&(Errand){ work, done, data }, sizeof (Errand))));
}

static gboolean
are_all_done (gpointer unused)
{
  return g_atomic_int_get (&n_running) == 0;
}

void
qm_errands_wait (GTimeSpan patience)
{
  qm_wait_until (are_all_done, NULL, patience);
}
