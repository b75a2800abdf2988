/* The prompts whose words depend on the occasion. */

#include "ui/phone/attendant/prompts.h"

QmPrompt
qm_prompts_word_steering (QmPrompts *self, const gchar *camera)
{
  if (!camera)
    return QM_PROMPT_UNAVAILABLE;

  g_autofree gchar *text = g_strdup_printf ("Steering %s. " QM_STEERING_HELP, camera);

  qm_prompts_set_text (self, QM_PROMPT_STEERING, text);
  return QM_PROMPT_STEERING;
}

QmPrompt
qm_prompts_word_arming (QmPrompts *self, QmArming arming)
{
  if (arming.outcome != QM_ARMING_BEGUN)
    return arming.outcome == QM_ARMING_UNDONE ? QM_PROMPT_DISARMED : QM_PROMPT_NOT_ARMED;

  g_autoptr (GString) text = g_string_new ("The alarm is armed.");

  if (arming.seconds_left > 0) {
    g_string_printf (text, "The alarm will be armed in %u second%s.", arming.seconds_left,
        arming.seconds_left == 1 ? "" : "s");
  }
  if (arming.is_blind)
    g_string_append (text, " Warning: a camera is lost or covered.");
  g_string_append (text, " Goodbye.");
  qm_prompts_set_text (self, QM_PROMPT_ARMING, text->str);
  return QM_PROMPT_ARMING;
}
