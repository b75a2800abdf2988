/* The subcommands. Each gets the arguments from its own name on, and may change them.
 * An error in the domain G_OPTION_ERROR is a mistake of usage. */

#pragma once

#include <glib.h>

gboolean qm_command_demo (GStrv *args, GError **error);
gboolean qm_command_mix (GStrv *args, GError **error);
gboolean qm_command_devices (GStrv *args, GError **error);
gboolean qm_command_init (GStrv *args, GError **error);
gboolean qm_command_run (GStrv *args, GError **error);
gboolean qm_command_check (GStrv *args, GError **error);
gboolean qm_command_password (GStrv *args, GError **error);
gboolean qm_command_ctl (GStrv *args, GError **error);
gboolean qm_command_calibrate (GStrv *args, GError **error);
gboolean qm_command_still (GStrv *args, GError **error);
