"""Import paths of earlier releases, and where each is now. No live code uses them."""

from typing import Any

MOVED = {
    "models.accounts": "models.accounts.account",
    "models.attempt": "models.imagery.attempt models.scoring.screening",
    "models.band_search": "models.research.band_search models.imagery.verifiers.bands",
    "models.decoding": "models.imagery.decoding",
    "models.decoding.banks": "models.imagery.decoding.banks",
    "models.decoding.patterns": "models.imagery.decoding.patterns",
    "models.decoding.pipeline": "models.imagery.decoding.pipeline",
    "models.decoding.study": "models.research.decoding_accuracy",
    "models.diagnosis": "models.eeg.diagnosis",
    "models.evaluation": "models.research.evaluation",
    "models.evaluation.band_power": "models.research.evaluation.band_power",
    "models.evaluation.comparison": "models.research.evaluation.comparison",
    "models.evaluation.extras": "models.research.evaluation.extras",
    "models.evaluation.logins": "models.research.evaluation.logins",
    "models.evaluation.people": "models.research.evaluation.people",
    "models.evaluation.rates": "models.research.evaluation.rates",
    "models.evaluation.results": "models.research.evaluation.results",
    "models.evaluation.site_rates": "models.accounts.site_rates",
    "models.evaluation.study": "models.research.evaluation.protocols",
    "models.features": "models.eeg.features",
    "models.filters": "models.eeg.filters",
    "models.findings": "models.accounts.findings",
    "models.gestures": "models.gestures.detection models.gestures.blink_projection",
    "models.hum": "models.eeg.hum",
    "models.identification": "models.imagery.identification models._first_scorer",
    "models.liveness": "models.gestures.liveness",
    "models.montage": "models.eeg.montage",
    "models.names": "models.accounts.names",
    "models.overview": "models.accounts.overview",
    "models.p300": "models.pad",
    "models.p300.decoder": "models.pad.decoder",
    "models.p300.flashes": "models.pad.flashes",
    "models.p300.pin": "models.pad.pin",
    "models.p300.stopping": "models.pad.stopping",
    "models.p300.study": "models.research.pad_typing",
    "models.policy": "models.accounts.policy",
    "models.prompts": "models.eeg.prompts",
    "models.quality": "models.eeg.quality",
    "models.recognition": "models.pad.recognition",
    "models.recognition.entry": "models.pad.recognition.entry",
    "models.recognition.prior": "models.scoring.pad_prior",
    "models.recognition.study": "models.research.pad_recognition",
    "models.recognition.template": "models.pad.recognition.template",
    "models.recognition.verifier": "models.pad.recognition.verifier",
    "models.replay": "models.eeg.replay",
    "models.scoring.comparer:Comparer.scores": "models._released:scores",
    "models.scoring.comparer:Comparer.voices": "models._released:voices",
    "models.scoring.comparer:Look": "models.scoring.comparer:Probe",
    "models.scoring.comparer:SAME_VOICE": "models.scoring.cohort:SAME_PERSON",
    "models.scoring.comparer:SAME_PERSON": "models.scoring.cohort:SAME_PERSON",
    "models.scoring.comparer:Signer.looks": "models._released:looks",
    "models.scoring.electrodes:enrolment_lacks": "models.scoring.electrodes:missing_at_enrolment",
    "models.scoring.model:LOOKS": "models.scoring.model:CHECKPOINTS",
    "models.scoring.template:Template.lacks": "models._released:lacks",
    "models.signal": "models.eeg.signal",
    "models.site": "models.scoring.population",
    "models.task_check": "models.imagery.task_check",
    "models.template": "models.scoring.template",
    "models.tradeoffs": "models.accounts.tradeoffs",
    "models.training": "models.research.training",
    "models.training.corpus": "models.research.training.corpus",
    "models.training.days": "models.research.training.days",
    "models.training.descent": "models.research.training.descent",
    "models.training.fitting": "models.research.training.fitting",
    "models.training.fitting:Lesson": "models.research.training.fitting:TrainingLab",
    "models.training.labs": "models.research.training.labs",
    "models.training.recipe": "models.research.training.recipe",
    "models.verdict": "models.scoring.verdict",
    "models.verifiers": "models.imagery.verifiers",
    "models.verifiers.base": "models.imagery.verifiers.base",
    "models.verifiers.bayes": "models.imagery.verifiers.bayes",
    "models.verifiers.calibrated": "models._first_scorer",
    "models.verifiers.calibrated:CalibratedVerifier": "models._first_scorer:CovariancePriorVerifier",
    "models.verifiers.calibration": "models.research.covariance_fit",
    "models.verifiers.classic": "models.imagery.verifiers.classic",
    "models.verifiers.covariance_prior": "models._first_scorer",
    "models.verifiers.default": "models.imagery.verifiers.calibrated",
    "models.verifiers.default:looks_of": "models.scoring.comparer:probes_of",
    "models.verifiers.learned": "models.imagery.verifiers.calibrated",
    "models.verifiers.learned:LearnedVerifier": "models.imagery.verifiers.calibrated:DefaultVerifier",
    "models.verifiers.learned:looks_of": "models.scoring.comparer:probes_of",
    "models.verifiers.pairs": "models.imagery.verifiers.pairs",
    "models.verifiers.prior": "models.scoring.prior",
    "models.ways": "models.accounts.ways",
    "models.eeg.montage:RECOMMENDED_MONTAGE": "models.eeg.montage:CENTRAL_MONTAGE",
    "models.presence.artefacts:Artefact.FOR_A_WHILE": ".NOISE",
    "models.presence.change_detector:ChangeDetector.doubt": ".cusum",
    "models.presence.contact:Contact.excuse": ".gain_stepped",
    "models.presence.excuses": "models.presence.artefacts",
    "models.presence.excuses:Excuse": "models.presence.artefacts:Artefact",
    "models.presence.excuses:Excuses": "models.presence.artefacts:ArtefactClassifier",
    "models.presence.guard:DOUBT_LIMIT": "models.presence.guard:CUSUM_LIMIT",
    "models.presence.guard:Guard.doubt": ".cusum",
    "models.presence.guard:STRICT_DOUBT_LIMIT": "models.presence.guard:STRICT_CUSUM_LIMIT",
    "models.presence.likeness": "models.presence.change_detector",
    "models.presence.likeness:Likeness": "models.presence.change_detector:ChangeDetector",
    "models.research.acquaintance": "models.research.training_overlap",
    "models.research.evaluation.people:Sitting": "models.research.evaluation.people:ScreenedSession",
    "models.research.evaluation.protocols:Study": "models.research.evaluation.protocols:Experiment",
    "models.research.pad_recognition:RecognitionStudy": (
        "models.research.pad_recognition:RecognitionExperiment"
    ),
    "models.research.pad_typing:PinStudy": "models.research.pad_typing:PinExperiment",
    "models.scoring.boundaries:Gear": "models.scoring.boundaries:HeadsetKind",
    "models.scoring.comparer:Comparer.likeness": ".template_scores",
    "models.scoring.learning:with_lesson": "models.scoring.learning:with_learned_day",
    "models.scoring.library:Library": "models.scoring.library:ModelFamily",
    "models.scoring.model:Judge": "models.scoring.model:Backend",
    "models.scoring.pad_prior:PadPrior": "models.scoring.pad_prior:PadBackground",
    "models.scoring.prior:Prior": "models.scoring.prior:BackgroundModel",
}


def looks(signer: Any, looks: Any, dropped: Any) -> Any:
    """Now `Signer.probes`."""
    return signer.probes(looks, dropped)


def voices(comparer: Any, owner: Any, others: Any) -> Any:
    """Now `Comparer.cohort`."""
    return comparer.cohort(owner, others)


def scores(comparer: Any, template: Any, looks: Any, voices: Any = ()) -> Any:
    """Now `Comparer.score_probes`."""
    return comparer.score_probes(template, looks, voices)


#: Now `Template.missing_channels`.
lacks = property(lambda template: template.missing_channels)
