/* Voices and instruments pass through a key's two frequencies all the time. What they do not do is
 * start both at once, hold them dead steady, and sound nothing else. The less of one kind of
 * evidence there is, the more of another a rule asks for. */

#include "mixer/dtmf/judge.h"

#include <math.h>

/* Midway between the 1.5 % to accept and the 3.5 % to refuse. */
#define MAX_DETUNING 0.025f

/* A gap this long ends a press. A 10 ms dropout is 7 at most, and a 40 ms pause 17 at least. */
#define RELEASE_TIME 12
/* A key is down while both tones keep this share of their power, whatever else sounds. */
#define HOLD_POWER 0.15f
/* Covers the look-ahead, and 15 ms after the tones. */
#define MUTE_TIME 19
/* A glimpse this much earlier than the first of a key hardly overlaps its tones. */
#define ONSET_TIME 6

typedef struct {
  guint glimpses;    /* how many must show the key */
  guint span;        /* among this many of the latest */
  gfloat min_purity; /* of each */
  gfloat max_wobble; /* standard deviation of the detuning */
  gfloat max_ripple; /* standard deviation of the power, as a share of it */
  gfloat max_before; /* each tone's power before the first glimpse, as a share of it */
} Rule;

/* Muting cannot wait until the press is certain. */
static const Rule suspicion = { 7, 7, 0.85f, 0.005f, 0.25f, 0.1f };

static const Rule presses[] = {
  /* A clean key, perhaps with a dropout. One of 23 ms gives 10 glimpses, one of 40 ms 16. */
  { 12, 24, 0.85f, 0.005f, 0.25f, 0.25f },
  /* A key under speech. */
  { 20, 24, 0.5f, 0.005f, 0.2f, 0.25f },
};

typedef struct {
  gfloat sum, sum_of_squares;
} Moments;

static void
moments_add (Moments *moments, gfloat value)
{
  moments->sum += value;
  moments->sum_of_squares += value * value;
}

static gfloat
moments_deviation (const Moments *moments, guint count)
{
  return sqrtf (MAX (0, moments->sum_of_squares * count - moments->sum * moments->sum)) / count;
}

static const QmGlimpse *
recall (const QmJudge *judge, guint age)
{
  return &judge->glimpses[(judge->newest - age) % QM_JUDGE_MEMORY];
}

/* Finds the ages of the glimpses that speak for the newest one's key, youngest first. */
static gboolean
gather (const QmJudge *judge, const Rule *rule, guint *ages)
{
  gchar key = recall (judge, 0)->key;
  guint count = 0;

  for (guint age = 0; age < rule->span && count < rule->glimpses; age++) {
    const QmGlimpse *glimpse = recall (judge, age);

    if (glimpse->key == key && glimpse->purity >= rule->min_purity)
      ages[count++] = age;
  }
  return count == rule->glimpses;
}

static gboolean
tone_meets (const QmJudge *judge, const Rule *rule, const guint *ages, guint group)
{
  guint count = rule->glimpses, tone = recall (judge, 0)->tone[group];
  gfloat before = recall (judge, ages[count - 1] + ONSET_TIME)->bins[tone];
  Moments detuning = { 0 }, power = { 0 };

  for (guint i = 0; i < count; i++) {
    moments_add (&detuning, recall (judge, ages[i])->detuning[group]);
    moments_add (&power, recall (judge, ages[i])->power[group]);
  }
  return fabsf (detuning.sum / count) <= MAX_DETUNING &&
      moments_deviation (&detuning, count) <= rule->max_wobble &&
      moments_deviation (&power, count) <= rule->max_ripple * power.sum / count &&
      before <= rule->max_before * power.sum / count;
}

static gboolean
meets (const QmJudge *judge, const Rule *rule)
{
  guint ages[QM_JUDGE_MEMORY] = { 0 };

  return gather (judge, rule, ages) && tone_meets (judge, rule, ages, QM_DTMF_LOW) &&
      tone_meets (judge, rule, ages, QM_DTMF_HIGH);
}

static gboolean
still_sounds (const QmGlimpse *press, const QmGlimpse *glimpse)
{
  for (guint group = 0; group < QM_DTMF_GROUPS; group++) {
    guint tone = press->tone[group];

    if (glimpse->bins[tone] < HOLD_POWER * press->bins[tone])
      return FALSE;
  }
  return TRUE;
}

/* A room's echo of a key does not hold it down, but has to be muted all the same. */
static void
follow_press (QmJudge *judge, const QmGlimpse *glimpse)
{
  gboolean down = judge->until_up > 0 && still_sounds (&judge->press, glimpse);

  if (down)
    judge->until_up = RELEASE_TIME;
  else if (judge->until_up > 0)
    judge->until_up--;

  if (down || (judge->ringing && glimpse->key == judge->press.key))
    judge->until_unmute = MUTE_TIME;
  else if (judge->until_unmute > 0)
    judge->until_unmute--;
  judge->ringing = judge->ringing && judge->until_unmute > 0;
}

gchar
qm_judge_add (QmJudge *judge, const QmGlimpse *glimpse)
{
  judge->glimpses[++judge->newest % QM_JUDGE_MEMORY] = *glimpse;
  follow_press (judge, glimpse);
  if (!glimpse->key || (judge->until_up > 0 && glimpse->key == judge->press.key))
    return 0;

  if (meets (judge, &suspicion))
    judge->until_unmute = MUTE_TIME;
  for (guint i = 0; i < G_N_ELEMENTS (presses); i++) {
    if (meets (judge, &presses[i])) {
      judge->press = *glimpse;
      judge->until_up = RELEASE_TIME;
      judge->until_unmute = MUTE_TIME;
      judge->ringing = TRUE;
      return glimpse->key;
    }
  }
  return 0;
}
