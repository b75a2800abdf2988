#include "plugins/common/trials.h"

#include "plugins/common/lock.h"

#define TRIED_PADS "quadmeet-tried-pads"
#define MAX_TRIED_PADS 256

static void
free_pads (gpointer pads)
{
  g_queue_free_full (pads, gst_object_unref);
}

/* With the object lock. Oldest first. */
static GQueue *
tried_pads_of (GstElement *element)
{
  if (!g_object_get_data (G_OBJECT (element), TRIED_PADS))
    g_object_set_data_full (G_OBJECT (element), TRIED_PADS, g_queue_new (), free_pads);
  return g_object_get_data (G_OBJECT (element), TRIED_PADS);
}

void
qm_trials_remember (GstElement *element, GstPad *pad)
{
  QM_HOLD_OBJECT_LOCK (element);
  GQueue *pads = tried_pads_of (element);

  g_queue_push_tail (pads, gst_object_ref (pad));
  if (pads->length > MAX_TRIED_PADS)
    gst_object_unref (g_queue_pop_head (pads));
}

static GstPad *
take_namesake (GstElement *element, GstPad *pad)
{
  QM_HOLD_OBJECT_LOCK (element);
  GQueue *pads = tried_pads_of (element);

  for (GList *link = pads->head; link; link = link->next) {
    GstPad *tried = link->data;

    if (g_str_equal (GST_PAD_NAME (tried), GST_PAD_NAME (pad))) {
      g_queue_delete_link (pads, link);
      return tried;
    }
  }
  return NULL;
}

void
qm_trials_restore (GstElement *element, GstPad *pad)
{
  g_autoptr (GstPad) tried = take_namesake (element, pad);
  guint n_specs;
  g_autofree GParamSpec **specs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (pad), &n_specs);

  for (guint i = 0; tried && i < n_specs; i++) {
    g_auto (GValue) value = G_VALUE_INIT;

    if ((specs[i]->flags & G_PARAM_WRITABLE) && (specs[i]->flags & GST_PARAM_MUTABLE_PLAYING)) {
      g_object_get_property (G_OBJECT (tried), specs[i]->name, &value);
      g_object_set_property (G_OBJECT (pad), specs[i]->name, &value);
    }
  }
}
