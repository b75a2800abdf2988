/* What the attendant says: from the user's WAV files, or else by eSpeak NG, or else as beeps. The
 * sounds are made in another thread; everything here runs on the main one. */

#pragma once

#include "ui/room/room.h"

typedef enum {
  QM_PROMPT_CODE,
  QM_PROMPT_INVITATION,
  QM_PROMPT_JOINED,
  QM_PROMPT_WRONG,
  QM_PROMPT_TOO_MANY,
  QM_PROMPT_SHUT_OUT,
  QM_PROMPT_BUSY,
  QM_PROMPT_GOODBYE,
  QM_PROMPT_MENU,
  QM_PROMPT_MUTED,
  QM_PROMPT_UNMUTED,
  QM_PROMPT_LOCKED,
  QM_PROMPT_UNLOCKED,
  QM_PROMPT_LISTEN_LOUDER,
  QM_PROMPT_LISTEN_QUIETER,
  QM_PROMPT_TALK_LOUDER,
  QM_PROMPT_TALK_QUIETER,
  QM_PROMPT_VIEW,
  QM_PROMPT_UNAVAILABLE,
  QM_N_PROMPTS
} QmPrompt;

typedef struct _QmPrompts QmPrompts;

/* @on_made is called whenever one more sound is there. */
QmPrompts *qm_prompts_new (QmRoom *room, void (*on_made) (gpointer data), gpointer data);
void qm_prompts_free (QmPrompts *self);

/* Makes the sounds, unless they are sure to come out as they are. @folder may be NULL. */
void qm_prompts_load (QmPrompts *self, const gchar *folder);

/* Borrowed, as QM_RETURN_CAPS. NULL if it is not made yet, and then it is made next. */
GBytes *qm_prompts_get (QmPrompts *self, QmPrompt prompt);

guint qm_prompt_get_milliseconds (GBytes *sound);
