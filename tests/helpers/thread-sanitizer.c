/* Tells ThreadSanitizer how GLib and GStreamer order threads, in every executable.
 *
 * Debian's GLib locks with futexes of its own, which the sanitizer cannot see. These functions
 * stand in front of GLib's. Calls from within GLib pass them by, so its queues, its main loop and
 * its reference counts need one each too. */

#include <dlfcn.h>
#include <gio/gio.h>
#include <gst/gst.h>

#define EXPORTED __attribute__ ((visibility ("default"), no_sanitize ("thread")))
#define REAL(name)                                                                                 \
  ({                                                                                               \
    static void *real;                                                                             \
    (__typeof__ (&name)) (real ? real : (real = dlsym (RTLD_NEXT, #name)));                        \
  })

/* What a thread did before it handed @token over comes before what the taker does after. */
#define give(token) __tsan_release ((void *) (token))
#define take(token) __tsan_acquire ((void *) (token))

void __tsan_acquire (void *token);
void __tsan_release (void *token);
EXPORTED const char *__tsan_default_options (void);

/* Only our own code is compiled to show its accesses. */
const char *
__tsan_default_options (void)
{
  return "ignore_noninstrumented_modules=1 report_thread_leaks=0 report_signal_unsafe=0";
}

/* Locks */

EXPORTED void
g_mutex_lock (GMutex *mutex)
{
  REAL (g_mutex_lock) (mutex);
  take (mutex);
}

EXPORTED gboolean
g_mutex_trylock (GMutex *mutex)
{
  gboolean locked = REAL (g_mutex_trylock) (mutex);

  if (locked)
    take (mutex);
  return locked;
}

EXPORTED void
g_mutex_unlock (GMutex *mutex)
{
  give (mutex);
  REAL (g_mutex_unlock) (mutex);
}

EXPORTED void
g_cond_wait (GCond *cond, GMutex *mutex)
{
  give (mutex);
  REAL (g_cond_wait) (cond, mutex);
  take (mutex);
}

EXPORTED gboolean
g_cond_wait_until (GCond *cond, GMutex *mutex, gint64 end)
{
  give (mutex);

  gboolean signalled = REAL (g_cond_wait_until) (cond, mutex, end);

  take (mutex);
  return signalled;
}

EXPORTED
gboolean (g_once_init_enter) (volatile void *location)
{
  gboolean is_first = REAL (g_once_init_enter) (location);

  take (location);
  return is_first;
}

EXPORTED void (g_once_init_leave) (volatile void *location, gsize result)
{
  give (location);
  REAL (g_once_init_leave) (location, result);
}

/* Queues, pools and the main loop */

EXPORTED void
g_async_queue_push (GAsyncQueue *queue, gpointer item)
{
  give (queue);
  REAL (g_async_queue_push) (queue, item);
}

static gpointer
taken (gpointer token, gpointer result)
{
  take (token);
  return result;
}

EXPORTED gpointer
g_async_queue_pop (GAsyncQueue *queue)
{
  return taken (queue, REAL (g_async_queue_pop) (queue));
}

EXPORTED gpointer
g_async_queue_try_pop (GAsyncQueue *queue)
{
  return taken (queue, REAL (g_async_queue_try_pop) (queue));
}

EXPORTED gpointer
g_async_queue_timeout_pop (GAsyncQueue *queue, guint64 timeout)
{
  return taken (queue, REAL (g_async_queue_timeout_pop) (queue, timeout));
}

typedef struct {
  GCallback function;
  gpointer data;
  GDestroyNotify destroy;
} Call;

static Call *
call_new (GCallback function, gpointer data, GDestroyNotify destroy)
{
  Call *call = g_memdup2 (&(Call){ function, data, destroy }, sizeof *call);

  give (call);
  return call;
}

static void
call_free (gpointer data)
{
  Call *call = taken (data, data);

  if (call->destroy)
    call->destroy (call->data);
  g_free (call);
}

static void
run_in_pool (gpointer item, gpointer data)
{
  Call *call = taken (data, data);

  take (item);
  ((GFunc) call->function) (item, call->data);
  give (call);
}

EXPORTED GThreadPool *
g_thread_pool_new (GFunc function, gpointer data, gint max, gboolean exclusive, GError **error)
{
  Call *call = call_new (G_CALLBACK (function), data, NULL);

  return REAL (g_thread_pool_new) (run_in_pool, call, max, exclusive, error);
}

EXPORTED gboolean
g_thread_pool_push (GThreadPool *pool, gpointer item, GError **error)
{
  give (item);
  return REAL (g_thread_pool_push) (pool, item, error);
}

EXPORTED void
g_thread_pool_free (GThreadPool *pool, gboolean immediate, gboolean wait)
{
  gpointer call = pool->user_data;

  REAL (g_thread_pool_free) (pool, immediate, wait);
  take (call);
}

static gboolean
run_when_idle (gpointer data)
{
  Call *call = taken (data, data);

  return ((GSourceFunc) call->function) (call->data);
}

EXPORTED guint
g_idle_add_full (gint priority, GSourceFunc function, gpointer data, GDestroyNotify destroy)
{
  Call *call = call_new (G_CALLBACK (function), data, destroy);

  return REAL (g_idle_add_full) (priority, run_when_idle, call, call_free);
}

static void
run_task (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  take (task);
  ((GTaskThreadFunc) g_object_get_data (G_OBJECT (task), "function")) (
      task, source, data, cancellable);
  give (task);
}

EXPORTED void
g_task_run_in_thread (GTask *task, GTaskThreadFunc function)
{
  g_object_set_data (G_OBJECT (task), "function", function);
  give (task);
  REAL (g_task_run_in_thread) (task, run_task);
}

static void
finish_task (GObject *source, GAsyncResult *task, gpointer data)
{
  Call *call = taken (task, data);

  if (call->function)
    ((GAsyncReadyCallback) call->function) (source, task, call->data);
  g_free (call);
}

EXPORTED GTask *
g_task_new (gpointer source, GCancellable *cancellable, GAsyncReadyCallback done, gpointer data)
{
  Call *call = call_new (G_CALLBACK (done), data, NULL);

  return REAL (g_task_new) (source, cancellable, finish_task, call);
}

/* References: whoever drops the last one comes after all the others. */

EXPORTED void
g_object_unref (gpointer object)
{
  give (object);
  if (object && ((GObject *) object)->ref_count == 1)
    take (object);
  REAL (g_object_unref) (object);
}

EXPORTED void
g_atomic_rc_box_release_full (gpointer box, GDestroyNotify clear)
{
  give (box);
  take (box);
  REAL (g_atomic_rc_box_release_full) (box, clear);
}

EXPORTED void
gst_mini_object_unref (GstMiniObject *object)
{
  give (object);
  REAL (gst_mini_object_unref) (object);
}

/* A pool hands out again what other threads have read and dropped. */
EXPORTED GstFlowReturn
gst_buffer_pool_acquire_buffer (
    GstBufferPool *pool, GstBuffer **buffer, GstBufferPoolAcquireParams *params)
{
  GstFlowReturn flow = REAL (gst_buffer_pool_acquire_buffer) (pool, buffer, params);

  if (flow == GST_FLOW_OK)
    take (*buffer);
  return flow;
}

EXPORTED GstMiniObject *
gst_mini_object_make_writable (GstMiniObject *object)
{
  GstMiniObject *own = REAL (gst_mini_object_make_writable) (object);

  return taken (own, own);
}
