#include "plugins/common/neighbours.h"

#define PATIENCE (10 * G_TIME_SPAN_SECOND)
#define POLL_INTERVAL (5 * G_TIME_SPAN_MILLISECOND)

typedef gboolean (*ElementTest) (GstElement *element);

typedef struct {
  GstElement *self;
  ElementTest test;
} Search;

static gint
match (gconstpointer value, gconstpointer user_data)
{
  GstElement *element = g_value_get_object (value);
  const Search *search = user_data;

  if (gst_object_has_as_ancestor (GST_OBJECT (element), GST_OBJECT (search->self)) ||
      gst_element_is_locked_state (element))
    return 1;
  return search->test (element) ? 0 : 1;
}

static gboolean
any_other_element (GstElement *self, ElementTest test)
{
  g_autoptr (GstObject) top = gst_object_ref (GST_OBJECT (self));
  g_auto (GValue) found = G_VALUE_INIT;
  GstObject *parent;

  while ((parent = gst_object_get_parent (top))) {
    gst_object_unref (top);
    top = parent;
  }

  if (!GST_IS_BIN (top))
    return FALSE;

  g_autoptr (GstIterator) elements = gst_bin_iterate_recurse (GST_BIN (top));
  return gst_iterator_find_custom (elements, match, &found, &(Search){ self, test });
}

static gboolean
is_waiting_to_play (GstElement *element)
{
  GST_OBJECT_LOCK (element);
  gboolean waiting = GST_STATE_RETURN (element) == GST_STATE_CHANGE_NO_PREROLL;
  GST_OBJECT_UNLOCK (element);

  return waiting;
}

static gboolean
adds_its_own_pads (GstElement *element)
{
  for (GList *l = gst_element_get_pad_template_list (element); l; l = l->next) {
    if (GST_PAD_TEMPLATE_DIRECTION (l->data) == GST_PAD_SRC &&
        GST_PAD_TEMPLATE_PRESENCE (l->data) == GST_PAD_SOMETIMES)
      return TRUE;
  }
  return FALSE;
}

static gboolean
is_finding_streams (GstElement *element)
{
  /* One without sink pads yet, such as an unused multiqueue, has no stream to look into. */
  GST_OBJECT_LOCK (element);
  gboolean finding = GST_STATE (element) < GST_STATE_PAUSED ||
      (element->numsrcpads == 0 && element->numsinkpads > 0);
  GST_OBJECT_UNLOCK (element);

  return finding && adds_its_own_pads (element);
}

gboolean
qm_neighbours_are_live (GstElement *self)
{
  return any_other_element (self, is_waiting_to_play);
}

/* Polls, because nothing tells an element about its neighbours' states. */
gboolean
qm_neighbours_await_streams (GstElement *self, gint64 *deadline)
{
  gint64 now = g_get_monotonic_time ();

  if (*deadline == 0)
    *deadline = now + PATIENCE;
  if (now > *deadline || !any_other_element (self, is_finding_streams))
    return FALSE;

  g_usleep (POLL_INTERVAL);
  return TRUE;
}
