"""Age and household income in the 1996 American National Election Study, which statsmodels ships."""

from statsmodels.datasets import anes96

from hsictest import hsic_indep_test

voters = anes96.load_pandas().data
print(f"Rank correlation of age and income: {voters['age'].corr(voters['income'], method='spearman'):.2f}\n")
print(hsic_indep_test(voters, "age", "income", rng=0).summary())
print("\nIncome rises with age and then falls, which a correlation averages away.")
