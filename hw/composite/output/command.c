#include "hw/composite/output/command.h"

#include <math.h>

#define LINE_IN_FIELD 13

static const struct {
  const gchar *name;
  guint8 code;
} commands[] = {
  { "automatic", 0xff },
  { "manual", 0x00 },
  { "camera-1", 0x10 },
  { "camera-2", 0x30 },
  { "pan-left", 0x01 },
  { "pan-right", 0x03 },
  { "stop", 0xf0 },
};

gint
qm_line_command_line (const QmStandard *standard, gint field)
{
  return (gint) ceil (standard->vertical_sync[field]) + LINE_IN_FIELD - 1;
}

const gchar *
qm_line_command_name (guint8 code)
{
  for (gsize i = 0; i < G_N_ELEMENTS (commands); i++) {
    if (commands[i].code == code)
      return commands[i].name;
  }
  return "automatic";
}

static gboolean
parse_byte (const gchar *text, gint *code)
{
  gboolean hex = g_str_has_prefix (text, "0x");
  guint64 value;

  if (!g_ascii_string_to_unsigned (hex ? text + 2 : text, hex ? 16 : 10, 0, 255, &value, NULL))
    return FALSE;
  *code = (gint) value;
  return TRUE;
}

gboolean
qm_line_command_parse (const gchar *text, gint *code, GError **error)
{
  if (g_str_equal (text, "none")) {
    *code = QM_LINE_COMMAND_NONE;
    return TRUE;
  }
  if (parse_byte (text, code))
    return TRUE;

  g_autoptr (GString) names = g_string_new ("none");

  for (gsize i = 0; i < G_N_ELEMENTS (commands); i++) {
    if (g_str_equal (commands[i].name, text)) {
      *code = commands[i].code;
      return TRUE;
    }
    g_string_append_printf (names, ", %s", commands[i].name);
  }
  g_set_error (error, G_NUMBER_PARSER_ERROR, G_NUMBER_PARSER_ERROR_INVALID,
      "\"%s\" is not a command. Use %s, or a byte from 0 to 255.", text, names->str);
  return FALSE;
}
