/* Mixes sounds, such as a chime or a spoken prompt, into what one station hears, whether or not it
 * has joined. They reach its equipment, its outlet and its echo canceller. A station may have
 * several prompters, which sound together. Main thread only. */

#pragma once

#include "ui/room/station.h"

#define QM_PROMPT_RATE 48000
#define QM_PROMPTER_MAX_WAITING 32

typedef struct _QmPrompter QmPrompter;

/* The last sample of a sound has been mixed in. It is called from the main loop, and may free the
 * prompter. It is never called once the sound has been interrupted or the prompter freed. */
typedef void (*QmPromptDoneFunc) (gpointer data);

/* It may outlive @station. */
QmPrompter *qm_prompter_new (QmStation *station);
void qm_prompter_free (QmPrompter *prompter);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmPrompter, qm_prompter_free)

/* Plays @sound, which is mono S16 at QM_PROMPT_RATE, after those before it. @on_done may be NULL.
 * FALSE if too many are waiting. */
gboolean qm_prompter_queue (
    QmPrompter *prompter, GBytes *sound, QmPromptDoneFunc on_done, gpointer data);

/* Fades out what is playing, and forgets what is waiting. */
void qm_prompter_interrupt (QmPrompter *prompter);
