#include "ui/cli/complete.h"

#include <gio/gio.h>
#include <stdio.h>
#include <string.h>

#include "ui/room/events.h"

/* What this program prints when it is run with @args. Never NULL. */
static gchar *
ask_program (const gchar *const *args)
{
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();
  gchar *printed = NULL;

  g_strv_builder_add (builder, "/proc/self/exe");
  g_strv_builder_addv (builder, (const gchar **) args);

  g_auto (GStrv) argv = g_strv_builder_end (builder);

  g_spawn_sync (
      NULL, argv, NULL, G_SPAWN_STDERR_TO_DEV_NULL, NULL, NULL, &printed, NULL, NULL, NULL);
  return printed ? printed : g_strdup ("");
}

/* Each subcommand keeps its options to itself, but its help lists them. */
static void
offer_options (const gchar *subcommand)
{
  g_autofree gchar *help = ask_program ((const gchar *[]){ subcommand, "--help", NULL });
  g_autoptr (GRegex) option =
      g_regex_new ("^  (?:-\\w, )?(--[\\w-]+)", G_REGEX_MULTILINE | G_REGEX_RAW, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;

  for (g_regex_match (option, help, 0, &match); g_match_info_matches (match);
       g_match_info_next (match, NULL)) {
    g_autofree gchar *name = g_match_info_fetch (match, 1);

    puts (name);
  }
}

/* For the argument "station", the names in the status's "stations", and so on. */
static void
offer_names (const gchar *argument, GStrvBuilder *ctl)
{
  g_strv_builder_add_many (ctl, "--json", "status", NULL);

  g_auto (GStrv) args = g_strv_builder_end (ctl);
  g_autofree gchar *text = ask_program ((const gchar *const *) args);
  g_autofree gchar *plural = g_strconcat (argument, "s", NULL);
  g_autoptr (JsonObject) status = qm_json_from_text (text, -1, NULL);
  JsonNode *node = status ? json_object_get_member (status, plural) : NULL;
  JsonArray *list = node && JSON_NODE_HOLDS_ARRAY (node) ? json_node_get_array (node) : NULL;

  for (guint i = 0; list && i < json_array_get_length (list); i++) {
    JsonNode *item = json_array_get_element (list, i);

    if (JSON_NODE_HOLDS_OBJECT (item))
      puts (json_object_get_string_member_with_default (json_node_get_object (item), "name", ""));
  }
}

static void
offer_argument (const gchar *name, guint position, GStrvBuilder *ctl)
{
  const QmRoomCommand *command = qm_features_find_command (name, NULL, NULL);
  const QmKey *key = command ? command->arguments : NULL;

  for (; key && key->name && position > 0; position--)
    key++;
  if (!key || !key->name)
    return;

  if (key->type == QM_KEY_BOOLEAN) {
    puts ("on\noff");
  } else if (key->type == QM_KEY_CHOICE) {
    g_autofree gchar *choices = g_strdup (key->choices);

    puts (g_strdelimit (choices, " ", '\n'));
  } else if (key->type == QM_KEY_TEXT) {
    offer_names (key->name, ctl);
  }
}

static void
offer_room_commands (void)
{
  for (const QmFeature *const *feature = qm_features; *feature; feature++) {
    for (const QmRoomCommand *command = (*feature)->commands; command && command->name; command++)
      puts (command->name);
  }
}

static gboolean
complete_ctl (GStrv words)
{
  static const gchar *const with_file[] = { "--room", "-r", "--socket", "-s", NULL };
  g_autoptr (GStrvBuilder) ctl = g_strv_builder_new ();
  const gchar *command = NULL;
  guint position = 0;

  g_strv_builder_add (ctl, "ctl");
  for (; words[1]; words++) {
    if (g_strv_contains (with_file, *words)) {
      if (!words[2])
        return FALSE;
      g_strv_builder_add_many (ctl, words[0], words[1], NULL);
      words++;
    } else if (g_str_has_prefix (*words, "--") && strchr (*words, '=')) {
      g_strv_builder_add (ctl, *words);
    } else if (**words != '-' && command) {
      position++;
    } else if (**words != '-') {
      command = *words;
    }
  }

  if (command)
    offer_argument (command, position, ctl);
  else
    offer_room_commands ();
  return TRUE;
}

gboolean
qm_complete (GStrv words)
{
  const gchar *last = words[g_strv_length (words) - 1];

  if (*last != '-')
    return g_str_equal (words[0], "ctl") && complete_ctl (words + 1);
  if (strchr (last, '='))
    return FALSE;
  offer_options (words[0]);
  return TRUE;
}
