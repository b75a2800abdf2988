/* What the attendant says: from the user's WAV files, or else by eSpeak NG, or else as beeps. The
 * sounds are made in another thread; everything here runs on the main one. */

#pragma once

#include "ui/room/door/alarm-code.h"

/* In milliseconds: what it takes for the last word to reach the caller. */
#define QM_PAUSE_BEFORE_HANGING_UP 400

#define QM_STEERING_HELP                                                                           \
  "Left, 4. Right, 6. Up, 2. Down, 8. Stop, 5. Zoom out, 1. Zoom in, 3. Sweep, 0. "                \
  "Next camera, hash. To finish, star."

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
  QM_PROMPT_STEERING,
  QM_PROMPT_ARMING,
  QM_PROMPT_NOT_ARMED,
  QM_PROMPT_DISARMED,
  QM_PROMPT_ALARM,
  QM_PROMPT_ACKNOWLEDGED,
  QM_N_PROMPTS
} QmPrompt;

typedef struct _QmPrompts QmPrompts;

/* @on_made is called whenever one more sound is there. */
QmPrompts *qm_prompts_new (QmRoom *room, void (*on_made) (gpointer data), gpointer data);
void qm_prompts_free (QmPrompts *self);

/* Makes the sounds, unless they are sure to come out as they are. @folder may be NULL. */
void qm_prompts_load (QmPrompts *self, const gchar *folder);

/* From now on, @prompt is spoken as @text, which may hold anyone's words. A WAV file still wins. */
void qm_prompts_set_text (QmPrompts *self, QmPrompt prompt, const gchar *text);

/* Borrowed, as QM_RETURN_CAPS. NULL if it is not made yet, and then it is made next. */
GBytes *qm_prompts_get (QmPrompts *self, QmPrompt prompt);

/* These fit a prompt's words to the occasion, and return which prompt to say. @camera may be NULL.
 */
QmPrompt qm_prompts_word_steering (QmPrompts *self, const gchar *camera);
QmPrompt qm_prompts_word_arming (QmPrompts *self, QmArming arming);

guint qm_prompt_get_milliseconds (GBytes *sound);
