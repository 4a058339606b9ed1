"""Import paths of earlier releases, and where each is now. No live code uses them."""

from typing import Any

from models._old_paths import moved, renamed

MOVED = {
    **moved("models", "models.accounts", "findings names overview policy tradeoffs ways"),
    **moved("models", "models.eeg", "diagnosis features filters hum montage prompts quality replay signal"),
    **moved("models", "models.gestures", "liveness"),
    **moved("models", "models.imagery", "decoding task_check verifiers"),
    **moved("models", "models.imagery", "decoding.banks decoding.patterns decoding.pipeline"),
    **moved("models.verifiers", "models.imagery.verifiers", "base bayes classic pairs"),
    **moved("models.p300", "models.pad", "decoder flashes pin stopping"),
    **moved(
        "models", "models.pad", "recognition recognition.entry recognition.template recognition.verifier"
    ),
    **moved("models", "models.research", "evaluation training"),
    **moved("models.evaluation", "models.research.evaluation", "band_power comparison extras logins"),
    **moved("models.evaluation", "models.research.evaluation", "people rates results"),
    **moved("models.training", "models.research.training", "corpus days descent fitting labs recipe"),
    **moved("models", "models.scoring", "template verdict"),
    "models.accounts": "models.accounts.account",
    "models.attempt": "models.imagery.attempt models.scoring.screening",
    "models.band_search": "models.research.band_search models.imagery.verifiers.bands",
    "models.decoding.study": "models.research.decoding_accuracy",
    "models.evaluation.site_rates": "models.accounts.site_rates",
    "models.evaluation.study": "models.research.evaluation.protocols",
    "models.gestures": "models.gestures.detection models.gestures.blink_projection",
    "models.identification": "models.imagery.identification models._first_scorer",
    "models.p300": "models.pad",
    "models.p300.study": "models.research.pad_typing",
    "models.presence.excuses": "models.presence.artefacts",
    "models.presence.likeness": "models.presence.change_detector",
    "models.recognition.prior": "models.scoring.pad_prior",
    "models.recognition.study": "models.research.pad_recognition",
    "models.research.acquaintance": "models.research.training_overlap",
    "models.site": "models.scoring.population",
    "models.verifiers.calibrated": "models._first_scorer",
    "models.verifiers.calibration": "models.research.covariance_fit",
    "models.verifiers.covariance_prior": "models._first_scorer",
    "models.verifiers.default": "models.imagery.verifiers.calibrated",
    "models.verifiers.learned": "models.imagery.verifiers.calibrated",
    "models.verifiers.prior": "models.scoring.prior",
    **renamed("models.eeg.montage", RECOMMENDED_MONTAGE="CENTRAL_MONTAGE"),
    **renamed("models.presence.guard", DOUBT_LIMIT="CUSUM_LIMIT", STRICT_DOUBT_LIMIT="STRICT_CUSUM_LIMIT"),
    **renamed("models.research.evaluation.people", Sitting="ScreenedSession"),
    **renamed("models.research.evaluation.protocols", Study="Experiment"),
    **renamed("models.research.pad_recognition", RecognitionStudy="RecognitionExperiment"),
    **renamed("models.research.pad_typing", PinStudy="PinExperiment"),
    **renamed("models.scoring.boundaries", Gear="HeadsetKind"),
    **renamed("models.scoring.comparer", Look="Probe"),
    **renamed("models.scoring.electrodes", enrolment_lacks="missing_at_enrolment"),
    **renamed("models.scoring.learning", with_lesson="with_learned_day"),
    **renamed("models.scoring.library", Library="ModelFamily"),
    **renamed("models.scoring.model", LOOKS="CHECKPOINTS", Judge="Backend"),
    **renamed("models.scoring.pad_prior", PadPrior="PadBackground"),
    **renamed("models.scoring.prior", Prior="BackgroundModel"),
    "models.presence.artefacts:Artefact.FOR_A_WHILE": ".NOISE",
    "models.presence.change_detector:ChangeDetector.doubt": ".cusum",
    "models.presence.contact:Contact.excuse": ".gain_stepped",
    "models.presence.excuses:Excuse": "models.presence.artefacts:Artefact",
    "models.presence.excuses:Excuses": "models.presence.artefacts:ArtefactClassifier",
    "models.presence.guard:Guard.doubt": ".cusum",
    "models.presence.likeness:Likeness": "models.presence.change_detector:ChangeDetector",
    "models.research.evaluation.logins:Outcome.sitting": ".session",
    "models.research.evaluation.people:Person.sittings": ".sessions",
    "models.research.evaluation.people:ScreenedSession.session": ".enrolled",
    "models.scoring.comparer:Comparer.likeness": ".template_scores",
    "models.scoring.comparer:Comparer.scores": "models._released:scores",
    "models.scoring.comparer:Comparer.voices": "models._released:voices",
    "models.scoring.comparer:SAME_PERSON": "models.scoring.cohort:SAME_PERSON",
    "models.scoring.comparer:SAME_VOICE": "models.scoring.cohort:SAME_PERSON",
    "models.scoring.comparer:Signer.looks": "models._released:looks",
    "models.scoring.template:Template.lacks": "models._released:lacks",
    "models.training.fitting:Lesson": "models.research.training.fitting:TrainingLab",
    "models.verifiers.calibrated:CalibratedVerifier": "models._first_scorer:CovariancePriorVerifier",
    "models.verifiers.default:looks_of": "models.scoring.comparer:probes_of",
    "models.verifiers.learned:LearnedVerifier": "models.imagery.verifiers.calibrated:DefaultVerifier",
    "models.verifiers.learned:looks_of": "models.scoring.comparer:probes_of",
}


def looks(signer: Any, looks: Any, dropped: Any) -> Any:
    """Now `Signer.probes`."""
    return signer.probes(looks, dropped)


def scores(comparer: Any, template: Any, looks: Any, voices: Any = ()) -> Any:
    """Now `Comparer.score_probes`."""
    return comparer.score_probes(template, looks, voices)


def voices(comparer: Any, owner: Any, others: Any) -> Any:
    """Now `Comparer.cohort`."""
    return comparer.cohort(owner, others)


#: Now `Template.missing_channels`.
lacks = property(lambda template: template.missing_channels)
