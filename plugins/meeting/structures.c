#include "plugins/meeting/structures.h"

#include <string.h>

#include "mixer/meeting/meeting.h"

/* A number written in a string is an int, one set from code often a uint. */
static gboolean
get_number (const GstStructure *structure, const gchar *field, gint *number)
{
  guint value;

  if (!gst_structure_get_uint (structure, field, &value))
    return gst_structure_get_int (structure, field, number);
  *number = MIN (value, G_MAXINT);
  return TRUE;
}

static gboolean
get_key (const GstStructure *structure, const gchar *field, gint *key)
{
  const gchar *text = gst_structure_get_string (structure, field);
  gint digit;

  if (text && strlen (text) == 1)
    *key = (guchar) g_ascii_toupper (text[0]);
  else if (get_number (structure, field, &digit) && digit >= 0 && digit <= 9)
    *key = '0' + digit;
  else
    return FALSE;
  return TRUE;
}

static gboolean
lacks (const QmVerbInfo *info, const gchar *field, const gchar *form, GError **error)
{
  g_set_error (error, QM_MEETING_ERROR, QM_MEETING_ERROR_INVALID, "“%s” needs “%s”, %s", info->name,
      field, form);
  return FALSE;
}

gboolean
gst_quad_command_from_structure (const GstStructure *structure, QmCommand *command, GError **error)
{
  const gchar *name = gst_structure_get_name (structure);
  gint station = 0;

  *command = (QmCommand){ 0 };
  if (!qm_verb_from_name (name, &command->verb)) {
    g_set_error (
        error, QM_MEETING_ERROR, QM_MEETING_ERROR_INVALID, "There is no command “%s”", name);
    return FALSE;
  }

  const QmVerbInfo *info = qm_verb_info (command->verb);

  if (info->has_station && (!get_number (structure, "station", &station) || station < 0))
    return lacks (info, "station", "a number from 0", error);
  command->station = station;

  switch (info->value_type) {
    case QM_VALUE_BOOLEAN:
      return gst_structure_get_boolean (structure, info->value_name, &command->value) ||
          lacks (info, info->value_name, "true or false", error);
    case QM_VALUE_INT:
    case QM_VALUE_UINT:
      return get_number (structure, info->value_name, &command->value) ||
          lacks (info, info->value_name, "a whole number", error);
    case QM_VALUE_KEY:
      return get_key (structure, info->value_name, &command->value) ||
          lacks (info, info->value_name, "one character", error);
    case QM_VALUE_CODE:
      command->code = gst_structure_get_string (structure, info->value_name);
      return command->code || lacks (info, info->value_name, "a string", error);
    default:
      return TRUE;
  }
}

GstStructure *
gst_quad_event_to_structure (const QmEvent *event, GstClockTime running_time)
{
  const QmVerbInfo *info = qm_verb_info (event->verb);
  GstStructure *structure = gst_structure_new ("quadmeeting", "event", G_TYPE_STRING, info->name,
      "running-time", G_TYPE_UINT64, running_time, NULL);

  if (info->has_station) {
    gst_structure_set (
        structure, "station", G_TYPE_UINT, event->station, "seat", G_TYPE_UINT, event->seat, NULL);
  }

  switch (info->value_type) {
    case QM_VALUE_BOOLEAN:
      gst_structure_set (structure, info->value_name, G_TYPE_BOOLEAN, event->value, NULL);
      break;
    case QM_VALUE_INT:
      gst_structure_set (structure, info->value_name, G_TYPE_INT, event->value, NULL);
      break;
    case QM_VALUE_UINT:
      gst_structure_set (structure, info->value_name, G_TYPE_UINT, event->value, NULL);
      break;
    case QM_VALUE_KEY:
      gst_structure_set (
          structure, info->value_name, G_TYPE_STRING, (gchar[]){ event->value, '\0' }, NULL);
      break;
    case QM_VALUE_STEER:
      gst_structure_set (
          structure, info->value_name, G_TYPE_STRING, qm_steer_get_name (event->value), NULL);
      break;
    case QM_VALUE_CODE:
    case QM_VALUE_NONE:
      break;
  }
  return structure;
}
