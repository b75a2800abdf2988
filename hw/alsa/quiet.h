/* alsa-lib writes to standard error at every attempt to open a missing card. This silences it, in
 * this thread and until the end of the block. */

#pragma once

#include <alsa/asoundlib.h>
#include <glib.h>

static inline void
qm_alsa_ignore_error (const char *file, int line, const char *function, int error,
    const char *format, va_list arguments)
{
}

static inline void
qm_alsa_restore_handler (snd_local_error_handler_t *handler)
{
  snd_lib_error_set_local (*handler);
}

#define QM_ALSA_BE_QUIET                                                                           \
  G_GNUC_UNUSED __attribute__ ((cleanup (qm_alsa_restore_handler)))                                \
  snd_local_error_handler_t usual_handler = snd_lib_error_set_local (qm_alsa_ignore_error)
