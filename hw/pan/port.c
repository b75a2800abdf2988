#include "hw/pan/port.h"

/* An order that may wait is passed by this many later ones at most. */
#define MAX_PASSING 8

struct _QmPanPort {
  /* The main thread's. */
  gchar *device;
  GList *users;
  GThreadPool *thread;
  gint64 n_jobs;

  /* The port's own thread's. */
  const QmPanDriver *driver;
  guint baud;
  gpointer link;
};

/* With no location, it is the port's last. */
typedef struct {
  const QmPanLocation *location;
  QmPanOrder order;
  gint64 turn;
  QmPanPortFunc done;
  gpointer data;
  QmPanAnswer answer;
  GError *error;
} Job;

static GList *ports;

static void
close_link (QmPanPort *port)
{
  if (port->link)
    port->driver->close (g_steal_pointer (&port->link));
}

static void
perform (QmPanPort *port, Job *job)
{
  const QmPanLocation *location = job->location;

  /* A reload may have changed them. */
  if (port->driver != location->driver || port->baud != location->baud)
    close_link (port);
  port->driver = location->driver;
  port->baud = location->baud;
  if (!port->link)
    port->link = port->driver->open (location, &job->error);

  job->answer.abilities = location->abilities;
  if (port->link)
    port->driver->perform (port->link, location, &job->order, &job->answer, &job->error);
  if (g_error_matches (job->error, QM_PAN_ERROR, QM_PAN_ERROR_PORT))
    close_link (port);
}

static gboolean
finish (gpointer data)
{
  g_autofree Job *job = data;
  g_autoptr (GError) error = job->error;

  job->done (error ? NULL : &job->answer, error, job->data);
  return G_SOURCE_REMOVE;
}

static void
run (gpointer data, gpointer port)
{
  Job *job = data;

  if (job->location) {
    perform (port, job);
    g_idle_add_full (G_PRIORITY_DEFAULT, finish, job, NULL);
  } else {
    close_link (port);
    g_free (port);
    g_free (job);
  }
}

static gint
compare_turns (gconstpointer job, gconstpointer other, gpointer unused)
{
  gint64 lead = ((const Job *) job)->turn - ((const Job *) other)->turn;

  return (lead > 0) - (lead < 0);
}

static QmPanPort *
find_port (const gchar *device)
{
  for (GList *item = ports; item; item = item->next) {
    if (g_str_equal (((QmPanPort *) item->data)->device, device))
      return item->data;
  }
  return NULL;
}

QmPanPort *
qm_pan_port_join (const gchar *device, gpointer user)
{
  QmPanPort *port = find_port (device);

  if (!port) {
    port = g_new0 (QmPanPort, 1);
    port->device = g_strdup (device);
    port->thread = g_thread_pool_new (run, port, 1, FALSE, NULL);
    g_thread_pool_set_sort_function (port->thread, compare_turns, NULL);
    ports = g_list_prepend (ports, port);
  }
  port->users = g_list_append (port->users, user);
  return port;
}

void
qm_pan_port_leave (QmPanPort *port, gpointer user)
{
  GThreadPool *thread = port->thread;

  port->users = g_list_remove (port->users, user);
  if (port->users)
    return;
  ports = g_list_remove (ports, port);
  g_free (port->device);
  g_thread_pool_push (thread, g_new0 (Job, 1), NULL);
  g_thread_pool_free (thread, FALSE, FALSE);
}

const GList *
qm_pan_port_get_users (QmPanPort *port)
{
  return port->users;
}

void
qm_pan_port_deliver (QmPanPort *port, const QmPanLocation *location, const QmPanOrder *order,
    gboolean may_wait, QmPanPortFunc done, gpointer data)
{
  Job job = { location, *order, port->n_jobs++ + (may_wait ? MAX_PASSING : 0), done, data };

  g_thread_pool_push (port->thread, g_memdup2 (&job, sizeof job), NULL);
}
