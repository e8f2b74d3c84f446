import { IconCheck } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Panel } from '@/ui/page.tsx';
import classes from './first-steps.module.css';

export function FirstSteps({ trained, registered }: { trained: boolean; registered: boolean }): ReactElement {
  const { routes, readOnly } = useProject();
  const steps = [
    {
      title: 'Train',
      done: trained,
      verb: 'Run a job',
      href: routes.newJob(),
      text: "Upload a folder and run a command in it. To try it, choose examples/digits in Slipway's repository.",
    },
    {
      title: 'Register',
      done: registered,
      verb: 'Register a model',
      href: routes.newModel(),
      text: 'Keep what the job wrote as a numbered version, which remembers the job that made it.',
    },
    {
      title: 'Deploy',
      done: false,
      verb: 'Deploy a model',
      href: routes.newDeployment(),
      text: 'Put the version behind an endpoint, and send it a first request from its page.',
    },
  ];
  const next = steps.find(({ done }) => !done);
  return (
    <Panel title="From a script to an endpoint">
      <ol className={classes.steps}>
        {steps.map((step, index) => (
          <li key={step.title}>
            <h3>
              <span className={classes.number} data-tone={step.done ? 'success' : 'accent'}>
                {step.done ? <IconCheck size={13} role="img" aria-label="Done:" /> : index + 1}
              </span>
              {step.title}
            </h3>
            <p>{step.text}</p>
            <Action look={step === next ? 'primary' : 'plain'} blocked={readOnly} href={step.href}>
              {step.verb}
            </Action>
          </li>
        ))}
      </ol>
    </Panel>
  );
}
