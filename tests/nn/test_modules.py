import pytest
import torch
from torch.distributions import Categorical, MixtureSameFamily, MultivariateNormal

from torchtts.building.classic import grow_trees
from torchtts.functional.filters import band_pass
from torchtts.nn import HME, Aligner, PitchMarker, SubbandFusion, TargetCost
from torchtts.nn.trees import Trees
from torchtts.selection.frame_costs import frame_costs


@pytest.fixture
def hme():
    model = HME(4, 3).requires_grad_(False)
    model.factors.normal_(std=0.2)
    return model


def as_distribution(mixture):
    normal = MultivariateNormal(mixture.means, precision_matrix=mixture.whitening @ mixture.whitening.mT)
    return MixtureSameFamily(Categorical(logits=mixture.log_weights), normal)


def test_hme_likelihood_agrees_with_torch_distributions(hme):
    mixture, values = hme(torch.randn(2, 5, 4)), torch.randn(2, 5, 3)
    reference = as_distribution(mixture)
    assert torch.allclose(mixture.log_weights.exp().sum(-1), torch.ones(2, 5))
    assert torch.allclose(mixture.log_prob(values), reference.log_prob(values), atol=1e-4)
    assert torch.allclose(mixture.mean, reference.mean, atol=1e-5)
    combined = (mixture.log_weights.exp()[..., None] * reference.component_distribution.variance).sum(-2)
    assert torch.allclose(mixture.variances(), combined, atol=1e-3)


def test_hme_feeds_back_its_last_two_predictions(hme):
    inputs = torch.randn(1, 6, 4)
    own = hme(inputs).mean
    assert torch.allclose(hme(inputs, feedback=own).mean, own, atol=1e-5)
    nudged = hme(inputs, feedback=own + torch.eye(6)[1, :, None]).mean
    assert ((nudged - own).abs().amax(-1) > 1e-4).tolist() == [[False, False, True, True, False, False]]


def test_target_cost_is_the_negative_log_likelihood(hme):
    mixture, units = hme(torch.randn(2, 5, 4)), torch.randn(2, 5, 7, 3)
    expected = -as_distribution(mixture).log_prob(units.movedim(2, 0)).movedim(0, 2)
    assert torch.allclose(
        TargetCost()(mixture, TargetCost.unit_features(units, mixture.whitening)), expected, atol=1e-3
    )


def test_fusing_copies_of_one_unit_returns_it():
    cycles = torch.randn(3, 1, 256) * torch.hann_window(256)
    assert torch.allclose(
        SubbandFusion(256, 16_000)(cycles.expand(-1, 5, -1), torch.rand(3, 5)), cycles[:, 0], atol=1e-4
    )


def test_each_band_recovers_its_own_shift():
    pulse, shifts = torch.eye(256)[128], [9, -5, 3, -2]
    bands = [band_pass(pulse, 16_000, *edges) for edges in ((100, 700), (1250, 1700), (2500, 3400), (5000, 7000))]
    cycles = torch.stack([sum(bands), sum(band.roll(shift) for band, shift in zip(bands, shifts, strict=True))])
    assert SubbandFusion(256, 16_000).lags(cycles)[1].tolist() == shifts
    four, one = ((SubbandFusion(256, 16_000, edges)(cycles) - cycles[0]).norm() for edges in ((1000, 2000, 4000), ()))
    assert four < 0.6 * one


def test_formant_emphasis_deepens_the_spectrum_and_keeps_the_power():
    cycles = (torch.randn(256) * torch.exp(-(torch.arange(256) - 128.0).abs() / 12)).expand(2, -1)
    plain, sharp = (torch.fft.rfft(SubbandFusion(256, 16_000, emphasis=amount)(cycles)).abs() for amount in (0, 1))
    assert sharp.log().std() > 1.1 * plain.log().std() and sharp.norm() == pytest.approx(plain.norm().item(), rel=0.01)


def test_pitch_marker_gives_a_batch_what_it_gives_each_wave():
    marker, waves = PitchMarker(), torch.randn(2, 3001)
    assert torch.allclose(marker(waves)[1], marker(waves[1]), atol=1e-3)


def test_aligner_grows_mixtures_that_find_both_modes():
    features, aligner = torch.cat([torch.randn(500, 1) * 0.2 - 2, torch.randn(500, 1) * 0.2 + 2]), Aligner(1, 1)
    for mixtures in (1, *[2] * 40):
        aligner.estimate(features, torch.zeros(1000, dtype=torch.long), mixtures)
    assert aligner.means.flatten().tolist() == pytest.approx([-2, 2], abs=0.1)


def test_stored_trees_answer_as_scikit_learn_does():
    from sklearn.tree import DecisionTreeRegressor

    inputs, values = torch.randint(5, (200, 4)).float(), torch.randn(200, 2)
    trees = Trees.named(grow_trees("", inputs, [(torch.arange(200), values)], torch.ones(2), 10), "")
    expected = DecisionTreeRegressor(min_samples_leaf=10, random_state=0).fit(inputs, values).predict(inputs)
    assert torch.allclose(
        trees(inputs, torch.zeros(200, 1, dtype=torch.long))[:, 0].double(), torch.tensor(expected), atol=2e-3
    )


def test_frame_cost_is_equation_five_at_each_shift():
    wanted, found = torch.rand(1, 4, 27), torch.rand(1, 2, 6, 27)
    costs = frame_costs(wanted, torch.tensor([[0.0, 1, 1, 1]]), found, pitch=0.3, slopes=0.1)
    for candidate, shift in ((0, 0), (1, 2)):
        x, y = wanted[0], found[0, candidate, shift : shift + 4]
        squares = (y - x)[1:].square() + 0.1 * (y - x).diff(dim=0).square()
        both = ((x[:, 26] > 0.5) & (y[:, 26] > 0.5))[1:]
        assert costs[0, candidate, shift] == pytest.approx(
            (squares[:, :25].sum(1) + 0.3 * squares[:, 25] * both).mean().item(), abs=1e-4
        )
