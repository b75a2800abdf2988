#include "ui/room/feature.h"

#include "room-features.h"
#include "ui/common/suggest.h"

#define DECLARE(name) extern const QmFeature qm_##name##_feature;
FOR_EACH_FEATURE (DECLARE)

#define ADDRESS(name) &qm_##name##_feature,
const QmFeature *const qm_features[] = { FOR_EACH_FEATURE (ADDRESS) NULL };

QmRoomFile *
qm_features_read_file (const gchar *path, GError **error)
{
  g_autoptr (GPtrArray) specs = g_ptr_array_new ();

  for (const QmFeature *const *feature = qm_features; *feature; feature++) {
    for (const QmSectionSpec *spec = (*feature)->sections; spec && spec->type; spec++)
      g_ptr_array_add (specs, (gpointer) spec);
  }
  return qm_room_file_read (path, specs, error);
}

const QmRoomCommand *
qm_features_find_command (const gchar *name, const QmFeature **found, GError **error)
{
  g_autoptr (GPtrArray) names = g_ptr_array_new_null_terminated (1, NULL, TRUE);

  for (const QmFeature *const *feature = qm_features; *feature; feature++) {
    for (const QmRoomCommand *command = (*feature)->commands; command && command->name; command++) {
      g_ptr_array_add (names, (gpointer) command->name);
      if (!g_str_equal (command->name, name))
        continue;
      if (found)
        *found = *feature;
      return command;
    }
  }

  const gchar *meant = qm_suggest (name, (const gchar *const *) names->pdata);

  if (meant)
    qm_settings_refuse (error, "unknown command \"%s\". Did you mean \"%s\"?", name, meant);
  else
    qm_settings_refuse (error, "unknown command \"%s\"", name);
  return NULL;
}
