#include "ui/cli/status.h"

#include <stdio.h>

#include "mixer/motion/mask.h"

static gchar *cell_text (JsonNode *node);

static gchar *
list_text (JsonArray *items)
{
  GString *text = g_string_new (json_array_get_length (items) > 0 ? "" : "none");

  for (guint i = 0; i < json_array_get_length (items); i++) {
    g_autofree gchar *item = cell_text (json_array_get_element (items, i));

    g_string_append_printf (text, "%s%s", i > 0 ? ", " : "", item);
  }
  return g_string_free (text, FALSE);
}

static gchar *
cell_text (JsonNode *node)
{
  if (!node || JSON_NODE_HOLDS_NULL (node))
    return g_strdup ("-");
  if (JSON_NODE_HOLDS_ARRAY (node))
    return list_text (json_node_get_array (node));
  if (json_node_get_value_type (node) == G_TYPE_BOOLEAN)
    return g_strdup (json_node_get_boolean (node) ? "yes" : "no");
  if (json_node_get_value_type (node) == G_TYPE_DOUBLE)
    return g_strdup_printf (
        ABS (json_node_get_double (node)) < 1000 ? "%.4g" : "%.0f", json_node_get_double (node));
  if (json_node_get_value_type (node) == G_TYPE_STRING)
    return json_node_dup_string (node);
  return json_to_string (node, FALSE);
}

/* A mask's 144 digits tell a reader nothing. Its rectangles can go into a room file. */
static gchar *
member_text (JsonObject *object, const gchar *name, gboolean in_table)
{
  g_autofree gchar *text = cell_text (json_object_get_member (object, name));
  QmMask mask;

  if (!g_str_equal (name, "mask") || !qm_mask_parse (&mask, text, NULL))
    return g_steal_pointer (&text);
  if (qm_mask_count (&mask) == 0)
    return g_strdup ("none");
  return in_table ? g_strdup_printf ("%.3g%%", 100.0 * qm_mask_count (&mask) / QM_MASK_CELLS)
                  : qm_mask_to_rectangles (&mask);
}

/* Row -1 is the heading. */
static gchar *
cell_at (JsonArray *rows, gint row, const gchar *column)
{
  if (row < 0)
    return g_ascii_strup (column, -1);
  return member_text (json_array_get_object_element (rows, row), column, TRUE);
}

static glong
column_width (JsonArray *rows, const gchar *column)
{
  glong width = 0;

  for (gint row = -1; row < (gint) json_array_get_length (rows); row++) {
    g_autofree gchar *text = cell_at (rows, row, column);

    width = MAX (width, g_utf8_strlen (text, -1));
  }
  return width;
}

/* Rows need not all have the same members. */
static GList *
list_columns (JsonArray *rows)
{
  GList *columns = NULL;

  for (guint row = 0; row < json_array_get_length (rows); row++) {
    g_autoptr (GList) names = json_object_get_members (json_array_get_object_element (rows, row));

    for (GList *name = names; name; name = name->next) {
      if (!g_list_find_custom (columns, name->data, (GCompareFunc) g_strcmp0))
        columns = g_list_append (columns, name->data);
    }
  }
  return columns;
}

static void
print_table (const gchar *name, JsonArray *rows)
{
  g_autoptr (GList) columns = list_columns (rows);
  g_autoptr (GArray) widths = g_array_new (FALSE, FALSE, sizeof (glong));

  for (GList *column = columns; column; column = column->next)
    g_array_append_vals (widths, &(glong){ column_width (rows, column->data) }, 1);

  printf ("\n%s:\n", name);
  for (gint row = -1; row < (gint) json_array_get_length (rows); row++) {
    const glong *width = (glong *) widths->data;

    for (GList *column = columns; column; column = column->next, width++) {
      g_autofree gchar *text = cell_at (rows, row, column->data);

      printf ("  %s%*s", text, column->next ? (int) (*width - g_utf8_strlen (text, -1)) : 0, "");
    }
    printf ("\n");
  }
}

static gboolean
is_table (JsonNode *node)
{
  JsonArray *rows = JSON_NODE_HOLDS_ARRAY (node) ? json_node_get_array (node) : NULL;

  return rows && json_array_get_length (rows) > 0 &&
      JSON_NODE_HOLDS_OBJECT (json_array_get_element (rows, 0));
}

/* The plain members first, and then each table or object under a heading. */
static void
print_object (JsonObject *object, const gchar *heading)
{
  g_autoptr (GList) names = json_object_get_members (object);

  if (heading)
    printf ("\n%s:\n", heading);
  for (GList *name = names; name; name = name->next) {
    JsonNode *node = json_object_get_member (object, name->data);

    if (is_table (node) || JSON_NODE_HOLDS_OBJECT (node) || g_str_equal (name->data, "ok"))
      continue;

    g_autofree gchar *text = member_text (object, name->data, FALSE);

    printf ("%s%s: %s\n", heading ? "  " : "", (gchar *) name->data, text);
  }
  for (GList *name = names; name; name = name->next) {
    JsonNode *node = json_object_get_member (object, name->data);
    g_autofree gchar *title =
        heading ? g_strjoin (" ", heading, name->data, NULL) : g_strdup (name->data);

    if (is_table (node))
      print_table (title, json_node_get_array (node));
    else if (JSON_NODE_HOLDS_OBJECT (node))
      print_object (json_node_get_object (node), title);
  }
}

void
qm_status_print (JsonObject *reply)
{
  print_object (reply, NULL);
}
