#include "ui/cli/status.h"

#include <stdio.h>

static gchar *
cell_text (JsonNode *node)
{
  if (!node || JSON_NODE_HOLDS_NULL (node))
    return g_strdup ("-");
  if (json_node_get_value_type (node) == G_TYPE_BOOLEAN)
    return g_strdup (json_node_get_boolean (node) ? "yes" : "no");
  if (json_node_get_value_type (node) == G_TYPE_DOUBLE)
    return g_strdup_printf ("%.4g", json_node_get_double (node));
  if (json_node_get_value_type (node) == G_TYPE_STRING)
    return json_node_dup_string (node);
  return json_to_string (node, FALSE);
}

/* Row -1 is the heading. */
static gchar *
cell_at (JsonArray *rows, gint row, const gchar *column)
{
  if (row < 0)
    return g_ascii_strup (column, -1);
  return cell_text (json_object_get_member (json_array_get_object_element (rows, row), column));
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

static void
print_table (const gchar *name, JsonArray *rows)
{
  g_autoptr (GList) columns = json_object_get_members (json_array_get_object_element (rows, 0));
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

void
qm_status_print (JsonObject *reply)
{
  g_autoptr (GList) names = json_object_get_members (reply);

  for (GList *name = names; name; name = name->next) {
    JsonNode *node = json_object_get_member (reply, name->data);
    g_autofree gchar *text = cell_text (node);

    if (!is_table (node) && !g_str_equal (name->data, "ok"))
      printf ("%s: %s\n", (gchar *) name->data, g_str_equal (text, "[]") ? "none" : text);
  }
  for (GList *name = names; name; name = name->next) {
    if (is_table (json_object_get_member (reply, name->data)))
      print_table (name->data, json_object_get_array_member (reply, name->data));
  }
}
